"""`plugins list`, `check` and `new`."""

import sys
import textwrap
from pathlib import Path

import click

from harplug.cli.console import note
from harplug.cli.options import PATH, plugin_option, spec_option
from harplug.errors import PluginError, count, suggest
from harplug.plugins.loading import load_catalogue


@click.group()
def plugins() -> None:
    """List, check and start plugins."""


@plugins.command("list")
@plugin_option
def list_plugins(plugins: tuple[str, ...]) -> None:
    """Show what is loaded, and from where."""
    for plugin in load_catalogue(plugins).plugins:
        click.echo(f"{plugin.name} ({plugin.origin}){': failed to load' if plugin.failure else ''}")
        for kind in ("estimator", "transform"):
            if names := [record.name for record in plugin.records if record.kind == kind]:
                click.echo(textwrap.fill(f"  {kind}s: {', '.join(names)}", 100, subsequent_indent="    "))


@plugins.command()
@click.argument("targets", nargs=-1, metavar="[NAME|FILE.py]...")
@spec_option
@plugin_option
def check(targets: tuple[str, ...], spec: str, plugins: tuple[str, ...]) -> None:
    """Run the named checks on the given plugins, or on all that are loaded.

    Parameters that have no default are taken from --spec. Exits with 1 if a check fails.
    """
    from harplug.authoring.checking import check_records
    from harplug.plugins.checks import CHECKS
    from harplug.spec.loading import read_spec

    files = [*plugins, *(target for target in targets if target.endswith(".py"))]
    wanted = {Path(file).stem for file in files} | {target for target in targets if target not in files}
    catalogue = load_catalogue(files)
    loaded = [plugin.name for plugin in catalogue.plugins]
    if unknown := sorted(wanted - set(loaded)):
        raise PluginError(f"no plugin {unknown[0]!r} is loaded{suggest(unknown[0], loaded)}")
    used, failed = read_spec(spec, catalogue), 0
    for plugin in (plugin for plugin in catalogue.plugins if plugin.name in (wanted or loaded)):
        if plugin.failure:
            failed += 1
            click.echo(f"FAIL  {plugin.failure}")
        for record, problems in check_records(plugin, used):
            failed += len(problems)
            subject = f"{plugin.name}: {record.kind} {record.name}"
            lines = [f"FAIL  {subject}: {name}: {why}" for name, why in problems.items()]
            click.echo("\n".join(lines) or f"ok    {subject}")
    click.echo(f"{count(failed, 'check')} failed" if failed else f"all passed: {', '.join(CHECKS)}")
    if failed:
        sys.exit(1)


@plugins.command()
@click.argument("name")
@click.option(
    "-o", "--output", type=PATH, metavar="DIR", help="Where it goes. By default, a folder called NAME."
)
def new(name: str, output: Path | None) -> None:
    """Write an installable package with an estimator, a spec and a test."""
    from harplug.authoring.checking import new_plugin

    folder = output or Path(name)
    note(f"{folder}: wrote {', '.join(path.name for path in new_plugin(name, folder))}")
