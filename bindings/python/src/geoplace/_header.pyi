# The module itself is generated from include/geoplace.h when the package is built.
from typing import Any

ffi: Any
