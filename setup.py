"""Package layout. Metadata and tool settings are in pyproject.toml."""

from setuptools import find_packages, setup

setup(
    packages=[*find_packages(include=["align*", "festvox_plugin*"]), "festvox_plugin.scheme"],
    # The Scheme run time is installed inside the plugin, so that it claims no top-level name.
    package_dir={"festvox_plugin.scheme": "scheme"},
    package_data={
        "festvox_plugin": ["py.typed"],
        "festvox_plugin.rules": ["english/*", "french/*", "general/*"],
        "festvox_plugin.outputs.flite": ["c/*"],
        "festvox_plugin.review": ["assets/*"],
        "festvox_plugin.scheme": ["*.scm"],
    },
)
