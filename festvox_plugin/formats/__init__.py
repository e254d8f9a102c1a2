"""Read and write file formats: text, tables, s-expressions, TextGrids, .lab and the IPA."""
