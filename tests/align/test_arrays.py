"""Compiling kernels where Numba has nowhere to keep them."""

import os
import subprocess
import sys

import pytest

MODULE = "from align.arrays import kernel\n@kernel\ndef double(x):\n    return 2 * x\nprint(double(21))\n"


@pytest.mark.parametrize(("mode", "is_used"), [(0o700, True), (0o777, False)], ids=["private", "shared"])
def test_a_kernel_runs_with_no_writable_install_and_no_home(tmp_path, mode, is_used):
    (tmp_path / "doubling.py").write_text(MODULE)
    blocked = tmp_path / "__pycache__"
    blocked.touch()  # a file in the folder's place stops even root
    spare = tmp_path / f"festvox-postlex-kernels-{os.getuid()}"
    spare.mkdir()
    spare.chmod(mode)
    environment = {name: value for name, value in os.environ.items() if "CACHE" not in name}
    environment |= {"HOME": str(blocked), "TMPDIR": str(tmp_path)}
    done = subprocess.run([sys.executable, tmp_path / "doubling.py"], env=environment, capture_output=True, text=True)
    assert done.stdout == "42\n", done.stderr
    assert any(spare.rglob("*.nbi")) == is_used
