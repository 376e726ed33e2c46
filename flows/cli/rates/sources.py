"""`vasicek sources`"""

from concurrent.futures import ThreadPoolExecutor
from typing import Any

import click
import pandas as pd

from flows.cli.help import command
from flows.cli.main import debug_option
from flows.cli.options import json_option
from flows.cli.output import print_json, print_table, say, warn
from vasicek.errors import SourceError
from vasicek.sources.feeds.checking import check_feed
from vasicek.sources.feeds.provider import Feed, Provider
from vasicek.sources.providers.registry import PROVIDERS

_LISTED = ["series", "description", "curve", "currency", "kind"]
_CHECKED = ["service", "option", "status", "series", "observations", "last_date", "seconds"]


@command("--check")
@click.option("--check", is_flag=True, help="Ask each service for its latest rates.")
@json_option
@debug_option
def sources(check: bool, as_json: bool) -> None:
    """List the official series on offer, and the option that reads each."""
    if check:
        return _check(as_json)
    offered = pd.DataFrame(
        {"service": provider.title, "option": _option(provider, feed), "series": name}
        | {"description": terms.label, "curve": terms.curve, "maturity": terms.maturity}
        | {"currency": terms.currency, "kind": terms.kind, "terms_of_use": provider.terms_url}
        for provider in PROVIDERS.values()
        for feed in provider.feeds
        for name, terms in feed.series.items()
    )
    if as_json:
        return print_json(offered)
    for provider in PROVIDERS.values():
        rows = offered[offered["service"] == provider.title]
        if provider.setting:
            say(f"{provider.title}: these, or any other code that it has", bold=True)
            print_table(rows[["option", *_LISTED]])
        else:
            say(f"{provider.title}: {rows['option'].iloc[0]}", bold=True)
            print_table(rows[_LISTED])
        say()
    return say("--file reads any other file, and `vasicek sources --check` tries each service.")


def _option(provider: Provider, feed: Feed) -> str:
    if provider.setting:
        return f"--{provider.setting.replace('_', '-')} {feed.code}"
    return f"--market {feed.market}"


def _check(as_json: bool) -> None:
    def check(provider: Provider, feed: Feed) -> dict[str, Any]:
        return {"service": provider.title, "option": _option(provider, feed)} | check_feed(
            provider, feed
        )

    tried = [(p, feed) for p in PROVIDERS.values() for feed in p.feeds_to_check()]
    with ThreadPoolExecutor(len(tried)) as pool:
        records = list(pool.map(check, *zip(*tried, strict=True)))
    if as_json:
        print_json(records)
    else:
        print_table(pd.DataFrame(records)[_CHECKED], {"seconds": ".1f"})
    warn(record["problem"] for record in records if record["status"] == "empty")
    if problems := [r["problem"] for r in records if r["status"] in ("failed", "partial")]:
        heading = f"{len(problems)} of {len(records)} checks failed."
        raise SourceError("\n".join([heading, *problems]))
