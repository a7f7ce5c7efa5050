"""`xlsurvival new`: hand out the templates."""

from pathlib import Path
from typing import Annotated

import typer

from xlsurvival.cli.console import say
from xlsurvival.core.errors import InputError
from xlsurvival.core.numerics.digits import listed

app = typer.Typer()


@app.command()
def new(
    template: Annotated[str | None, typer.Argument(help="Which template. Leave it out to list them.")] = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="The file or folder to write to.")] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
) -> None:
    """Make a fresh copy of a template workbook."""
    from xlsurvival.hosts.files import atomic_output
    from xlsurvival.templates import TEMPLATES

    if template is None:
        for each in TEMPLATES.values():
            say(f"{each.name:<14}{each.description}")
        return
    chosen = TEMPLATES.get(template.lower().removesuffix(".xlsx").replace("_", "-"))
    if chosen is None:
        raise InputError(f'There is no template "{template}". Give {listed(TEMPLATES)}.')
    target = output or Path()
    target = target / chosen.path.name if target.is_dir() else target
    if target.suffix.lower() != ".xlsx":
        raise InputError(f"{target} does not end in .xlsx, so Excel would not open it. Give a name that does.")
    if target.exists() and not force:
        raise InputError(f"{target} exists. Give another name with -o, or add --force to replace it.")
    with atomic_output(target) as temporary:
        temporary.write_bytes(chosen.path.read_bytes())
    say(f"Wrote {target}")
