"""The bundled studies: a folder and a plan each."""
