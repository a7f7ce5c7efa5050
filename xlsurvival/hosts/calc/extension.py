"""Build the .oxt from the registry. It is a zip of text files, so no LibreOffice SDK is needed."""

import json
import sys
import zipfile
import zlib
from collections.abc import Sequence
from importlib import resources
from pathlib import Path
from xml.sax.saxutils import escape

from xlsurvival import __version__
from xlsurvival.core.errors import InputError
from xlsurvival.functions import catalogue
from xlsurvival.hosts.files import atomic_output
from xlsurvival.hosts.programs import SEALED
from xlsurvival.sheet.registry import Function

FILE_NAME = "xlsurvival.oxt"
IDENTIFIER = "org.xlsurvival.calc"
TIMEOUT_SECONDS = 120.0

# An .ods file records each call as SERVICE.NAME, so this name can never change.
_SERVICE = "org.xlsurvival.Functions"
_CHECKER = "org.xlsurvival.Check"
_PACKAGE = "xlsurvival_calc"

_MANIFEST = """<?xml version="1.0" encoding="UTF-8"?>
<manifest:manifest xmlns:manifest="http://openoffice.org/2001/manifest">
  <manifest:file-entry manifest:full-path="functions.idl"
    manifest:media-type="application/vnd.sun.star.uno-typelibrary;type=RDB"/>
  <manifest:file-entry manifest:full-path="component.py"
    manifest:media-type="application/vnd.sun.star.uno-component;type=Python"/>
  <manifest:file-entry manifest:full-path="CalcAddIns.xcu"
    manifest:media-type="application/vnd.sun.star.configuration-data"/>
  <manifest:file-entry manifest:full-path="Addons.xcu"
    manifest:media-type="application/vnd.sun.star.configuration-data"/>
</manifest:manifest>
"""
_MENU = f"""<?xml version="1.0" encoding="UTF-8"?>
<oor:component-data xmlns:oor="http://openoffice.org/2001/registry"
  oor:name="Addons" oor:package="org.openoffice.Office">
  <node oor:name="AddonUI"><node oor:name="AddonMenu"><node oor:name="{_CHECKER}" oor:op="replace">
    <prop oor:name="URL"><value>service:{_CHECKER}?run</value></prop>
    <prop oor:name="Title"><value xml:lang="en-US">Check workbook (xlsurvival)</value></prop>
    <prop oor:name="Target"><value>_self</value></prop>
    <prop oor:name="Context"><value>com.sun.star.sheet.SpreadsheetDocument</value></prop>
  </node></node></node>
</oor:component-data>
"""

_DESCRIPTION = """<?xml version="1.0" encoding="UTF-8"?>
<description xmlns="http://openoffice.org/extensions/description/2006">
  <identifier value="{identifier}"/>
  <version value="{version}"/>
  <display-name><name lang="en">xlsurvival</name></display-name>
</description>
"""


def build(target: Path) -> Path:
    """Write the extension for this Python environment, to an .oxt file or into a folder."""
    target = target / FILE_NAME if target.is_dir() else target
    if target.suffix.lower() != ".oxt":
        raise InputError(f"LibreOffice takes an extension only if its name ends in .oxt, and {target} does not.")
    files = _files() | {"description.xml": _DESCRIPTION.format(identifier=IDENTIFIER, version=version())}
    with atomic_output(target) as temporary, zipfile.ZipFile(temporary, "w") as archive:
        for name, text in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, text, zipfile.ZIP_DEFLATED)
    return target


def version() -> str:
    """The extension's version. Its last part changes with the functions, their help, the shim and the interpreter."""
    return f"{__version__}.{zlib.crc32(json.dumps(_files()).encode())}"


def worker_command() -> list[str]:
    """The one command that the extension runs. It ignores LibreOffice's PYTHON... variables and the current folder."""
    return [sys.executable, *SEALED, "-m", "xlsurvival.hosts.calc.worker"]


def _files() -> dict[str, str]:
    functions = catalogue()
    settings = {
        "command": worker_command(),
        "timeout": TIMEOUT_SECONDS,
        "service": _SERVICE,
        "checker": _CHECKER,
        "interface": "org.xlsurvival.XFunctions",
        "functions": {  # with the positions of the optional arguments, where a blank and a 0 may both be good input
            function.name: [position for position, argument in enumerate(function.arguments) if argument.optional]
            for function in functions
        },
    }
    shim = sorted(resources.files("xlsurvival.hosts.calc.shim").iterdir(), key=lambda file: file.name)
    return {
        "META-INF/manifest.xml": _MANIFEST,
        "functions.idl": _interface(functions),
        "CalcAddIns.xcu": _names_and_help(functions),
        "Addons.xcu": _MENU,
        "component.py": f"from {_PACKAGE}.component import g_ImplementationHelper\n",
        f"pythonpath/{_PACKAGE}/settings.json": json.dumps(settings, indent=1),
        **{f"pythonpath/{_PACKAGE}/{file.name}": file.read_text("utf-8") for file in shim if file.name.endswith(".py")},
    }


def _interface(functions: Sequence[Function]) -> str:
    """Parameters are numbered, since an argument's own name may be a keyword of IDL."""
    methods = "".join(
        f"  sequence< sequence< any > > {function.name}([in] com::sun::star::beans::XPropertySet document"
        + "".join(f", [in] any argument{position}" for position in range(len(function.arguments)))
        + ");\n"
        for function in functions
    )
    return f"module org {{ module xlsurvival {{ interface XFunctions {{\n{methods}}}; }}; }};\n"


def _names_and_help(functions: Sequence[Function]) -> str:
    def node(name: str, *content: str, **texts: str) -> str:
        properties = "".join(
            f'<prop oor:name="{key}"><value xml:lang="en-US">{escape(text)}</value></prop>'
            for key, text in texts.items()
        )
        return f'<node oor:name="{name}" oor:op="replace">{properties}{"".join(content)}</node>\n'

    def describe(function: Function) -> str:
        # Calc's wizard calls every argument of this type optional, so the help has to say which are not.
        parameters = "".join(
            node(
                f"argument{position}",
                DisplayName=argument.name,
                Description=argument.description if argument.optional else f"Required. {argument.description}",
            )
            for position, argument in enumerate(function.arguments)
        )
        return node(
            function.name,
            '<prop oor:name="Category"><value>Add-In</value></prop>',
            f'<node oor:name="Parameters">\n{parameters}</node>',
            DisplayName=function.name,
            Description=function.description,
            CompatibilityName=function.name,
        )

    service = node(_SERVICE, '<node oor:name="AddInFunctions">\n', *map(describe, functions), "</node>")
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<oor:component-data xmlns:oor="http://openoffice.org/2001/registry" '
        f'oor:name="CalcAddIns" oor:package="org.openoffice.Office">\n<node oor:name="AddInInfo">{service}</node>\n'
        "</oor:component-data>\n"
    )
