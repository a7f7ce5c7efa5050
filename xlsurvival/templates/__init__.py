"""The template workbooks. Each module or folder here that has a `TEMPLATE` lays out one."""

import importlib
import pkgutil

from xlsurvival.templates.kit import Template

_MODULES = (module.name for module in pkgutil.iter_modules(__path__) if module.name != "__main__")
_FOUND = (getattr(importlib.import_module(f"{__name__}.{name}"), "TEMPLATE", None) for name in _MODULES)
TEMPLATES: dict[str, Template] = {template.name: template for template in _FOUND if template}
