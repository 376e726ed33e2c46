"""The stages, a module each, with what they share in the folders beside them."""

import vasicek  # noqa: F401 (it serves the former paths of moved modules)
