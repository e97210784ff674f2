"""The commands and their options. Imports nothing heavy, so that `--help` is instant."""

import argparse
from collections.abc import Iterable, Sequence

from critwin import __version__, paper
from critwin.cli.flags import add_fetch_options, add_flag, add_read_options, add_storing_options
from critwin.hosting.options import ROLES, Hosting
from critwin.study.presets import PRESETS
from critwin.study.settings import (
    ADEQUACY_SETTINGS,
    CURVE_SETTINGS,
    FIELDS,
    FLEET_SETTINGS,
    INTERCONNECTOR_SETTINGS,
    PLAN_SETTINGS,
    REPORT_SETTINGS,
    SITING_SETTINGS,
    WORTH_SETTINGS,
    Settings,
)
from critwin.support.options import options_of
from critwin.support.values import plain

__all__ = ["parse_arguments"]

_SITING_DEFAULTS = {"delta": plain(paper.SITING_DELTA), "alpha": plain(paper.ALPHA), "beta": "1"}
_GAMMA_DEFAULTS = {
    "delta": plain(paper.GAMMA_DELTA),
    "alpha": plain(paper.ALPHA),
    "beta": ",".join(map(plain, paper.BETAS)),
}


def parse_arguments(argv: Sequence[str]) -> argparse.Namespace:
    """The options, with `run` naming the module and function that carry the command out."""
    parser = argparse.ArgumentParser(
        prog="critwin",
        description="How often renewable sites fail together, and where to build so that they don't.",
        epilog="Without a command, critwin opens the dashboard. `critwin COMMAND --help` lists the options.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"critwin {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(name: str, run: str, help: str) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=help.replace("%", "%%"), description=help, allow_abbrev=False)
        added.set_defaults(run=run)
        return added

    _add_serve(command("serve", "serve:serve", "Open the dashboard."))
    _add_analysis(command("info", "info:info", "Describe a data set."), ("drop",), {})
    gamma = command("gamma", "gamma:gamma", "Find how often each region's sites are low together (Γ).")
    _add_analysis(gamma, (*CURVE_SETTINGS, "beta"), _GAMMA_DEFAULTS, lists=_GAMMA_DEFAULTS)
    one_beta = _GAMMA_DEFAULTS | {"beta": plain(Settings().beta)}
    for name, defaults, lists, help in (
        ("events", one_beta, one_beta, "List the times when sites were low together."),
        ("yearly", one_beta, one_beta, "Find Γ year by year, and its 95% interval."),
        ("sensitivity", {"beta": one_beta["beta"]}, ("delta", "alpha"), "Find Γ over a grid of δ and α."),
    ):
        added = command(name, f"gamma:{name}", help)
        _add_analysis(added, FLEET_SETTINGS, defaults, lists)
        added.add_argument("--site", action="append", help="take these sites instead of regions; may be repeated")
    site = command("site", "siting:site", "Choose sites that are seldom low together.")
    _add_analysis(site, SITING_SETTINGS, _SITING_DEFAULTS)
    site.add_argument("--out", metavar="FILE", help="also write the sites to a .csv or .geojson file")
    compare = command("compare", "siting:compare", "Set the highest-yield sites against the min-Γ sites.")
    alphas = ",".join(map(plain, paper.ALPHAS))
    _add_analysis(compare, (*SITING_SETTINGS, "train"), _SITING_DEFAULTS | {"alpha": alphas}, lists=["alpha"])
    front = command("front", "siting:front", "List the best sets from the highest yield to the lowest Γ.")
    _add_analysis(front, SITING_SETTINGS, _SITING_DEFAULTS)
    sizes = command("sizes", "siting:sizes", "Find Γ for other numbers of sites.")
    _add_analysis(sizes, SITING_SETTINGS, _SITING_DEFAULTS)
    holdout = command("holdout", "siting:holdout", "Choose sites on some years, and score them on the others.")
    _add_analysis(holdout, (*SITING_SETTINGS, "train"), _SITING_DEFAULTS)

    adequacy = command("adequacy", "megawatts:adequacy", "Find how far a fleet meets a demand, and the store it needs.")
    _add_megawatts(adequacy, ADEQUACY_SETTINGS, {name: _GAMMA_DEFAULTS[name] for name in ("delta", "alpha")})
    adequacy.add_argument("--out", metavar="FILE", help="also write a PyPSA network (.nc), or every time step (.csv)")
    plan = command("plan", "megawatts:plan", "Find the MW per site, store and backup that meet a demand at least cost.")
    _add_megawatts(plan, PLAN_SETTINGS, {})
    plan.add_argument("--out", metavar="FILE", help="also write a PyPSA network (.nc), or every candidate (.csv)")
    plan.add_argument("--dispatch", metavar="FILE", help="also write every time step to a .csv file")
    worth = command("worth", "megawatts:worth", "Cost the highest-yield, min-Γ and least-cost sites at equal MW.")
    _add_megawatts(worth, WORTH_SETTINGS, _SITING_DEFAULTS)
    link = command("interconnector", "megawatts:interconnector", "Find what a link between two regions may cost.")
    _add_megawatts(link, INTERCONNECTOR_SETTINGS, {})

    importing = command("import", "storing:import_data", "Convert data once, and store it as a data set.")
    _add_data(importing, required=True)
    add_storing_options(importing)
    verify = command("verify", "storing:verify", "Check stored data sets against their checksums.")
    verify.add_argument("data", nargs="+", metavar="DATA", help="a stored data set's file or id")
    add_fetch_options(command("fetch", "fetch:fetch", "Download ERA5 weather, and store it as a data set."))
    report = command("report", "report:report", "Write the whole study as HTML, PDF, or a zip of figures and tables.")
    _add_data(report, required=False)
    report.add_argument("--out", metavar="FILE", required=True, help="a name that ends in .html, .pdf or .zip")
    report.add_argument("--link", metavar="URL", default="", help="take the settings from a dashboard link")
    _add_settings(report, REPORT_SETTINGS, {})
    _add_assumptions(report)
    user = command(
        "user", "users:user", "Manage the accounts of a hosted dashboard. Passwords are asked for, or piped in."
    )
    user.add_argument("action", choices=["add", "password", "role", "remove", "list"])
    user.add_argument("name", nargs="?")
    user.add_argument("new_role", nargs="?", metavar="role", choices=ROLES, help="the same as --role")
    user.add_argument(
        "--role",
        choices=ROLES,
        help="a viewer looks and exports; an editor also imports, saves, and deletes what is theirs; "
        "an admin deletes anything (default for a new account)",
    )
    user.add_argument("--proxy", action="store_true", help="with `role`: for a user whom a proxy signs in")
    user.add_argument("--roles", action="store_true", help="with `list`: show each user's role")
    restore = command("restore", "restoring:restore", "List what was deleted in the last 30 days, or bring it back.")
    restore.add_argument("name", nargs="?", help="a data set's id or name, or a scenario's name")

    serves = not argv or (argv[0].startswith("-") and argv[0] not in ("-h", "--help", "--version"))
    return parser.parse_args(["serve", *argv] if serves else argv)


def _add_serve(parser: argparse.ArgumentParser) -> None:
    _add_data(parser, required=False)
    group = parser.add_argument_group("hosting", "Each is also an environment variable, such as CRITWIN_READ_ONLY=on.")
    for option in options_of(Hosting).values():
        add_flag(group, option)


def _add_analysis(
    parser: argparse.ArgumentParser, names: Iterable[str], defaults: dict[str, str], lists: Iterable[str] = ()
) -> None:
    _add_data(parser, required=True)
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")
    _add_settings(parser, names, defaults, lists)


def _add_megawatts(parser: argparse.ArgumentParser, names: Sequence[str], defaults: dict[str, str]) -> None:
    """Where no sites are chosen, a plan's region is the only one, and its flag is plain --region."""
    _add_analysis(parser, set(names) - {"plan_region"}, defaults)
    if "plan_region" in names:
        parser.add_argument(
            "--region", dest="setting_plan_region", action="append", metavar="NAME", help=FIELDS["plan_region"].help
        )
    if "assume" in names:
        _add_assumptions(parser)


def _add_assumptions(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--assumptions", metavar="FILE", help="a TOML file of costs, in place of the illustrative ones")


def _add_settings(
    parser: argparse.ArgumentParser, names: Iterable[str], defaults: dict[str, str], lists: Iterable[str] = ()
) -> None:
    parser.set_defaults(default_texts=defaults)
    group = parser.add_argument_group("settings")
    flags = set(names) - {"demand"}  # That one is a flag for reading data, as it may name a file.
    if "method" not in flags:
        flags -= {"quota"}
    for name in sorted(flags, key=list(FIELDS).index):
        remark = "; a comma-separated list" if name in lists else ""
        remark += f" (default: {defaults[name]})" if name in defaults else ""
        add_flag(group, FIELDS[name], remark, dest=f"setting_{name}", action="append")
        if name == "alpha" and "threshold" in flags:
            help = "sets --alpha and --threshold: 35%% of capacity, 10%% of capacity, or each site's lowest 5%%"
            group.add_argument("--preset", dest="alpha_preset", choices=list(PRESETS), help=help)


def _add_data(parser: argparse.ArgumentParser, required: bool) -> None:
    parser.add_argument(
        "data",
        nargs="+" if required else "*",
        metavar="DATA",
        help="files to read, a stored data set, `europe` (real) or `demo` (synthetic)",
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="read Zarr and compute masks on this Dask cluster")
    add_read_options(parser)
