"""The pulls from databases as assets, one a source, before the raw tables. A project with no database has none."""

from collections.abc import Iterator
from functools import partial

import dagster as dg

from railrel_pipeline.catalog.sources import all_sources, system_keys
from railrel_pipeline.core.messages import tr
from railrel_pipeline.monitoring.pulls import pull_sources
from railrel_pipeline.orchestration.caller import Caller, failure
from railrel_pipeline.orchestration.history import claim
from railrel_pipeline.orchestration.resource import ProjectResource
from railrel_pipeline.settings.model import Settings, load_settings

PULL_GROUP = "pulls"


def pull_key(source: str) -> str:
    return f"pull_{source}"


def _spec(name: str, query: str) -> dg.AssetSpec:
    system = system_keys().get(all_sources()[name].system)
    text = tr(
        f"Fetches the new rows of this query into inbox/{name}.",
        f"Загружает новые строки этого запроса в inbox/{name}.",
    )
    return dg.AssetSpec(
        pull_key(name),
        deps=[system] if system else [],
        description=f"{text}\n\n```sql\n{query.strip()}\n```",
        group_name=PULL_GROUP,
        kinds={"sql", "parquet"},
        skippable=True,
    )


def pull_assets(settings: Settings, caller: Caller) -> list[dg.AssetsDefinition]:
    sources = settings.databases()
    if not sources:
        return []

    @dg.multi_asset(name="pull", specs=[_spec(name, one.query) for name, one in sources.items()], can_subset=True)
    def pull(context: dg.AssetExecutionContext, project: ProjectResource) -> Iterator[dg.MaterializeResult]:
        claim(project.project, context.run.run_id)
        done: list[dg.MaterializeResult] = []
        with caller.working(project.project, official=True, pull=True):
            now, say = load_settings(project.project), partial(caller.say, context.op_execution_context)
            names = [name for name in now.databases() if dg.AssetKey(pull_key(name)) in context.selected_asset_keys]
            for name, pulled in pull_sources(project.project, now, names, say):
                metadata = {"rows fetched": pulled.fetched, "dagster/row_count": pulled.stored}
                done.append(dg.MaterializeResult(asset_key=pull_key(name), metadata=metadata))
        yield from done
        if caller.error:
            raise failure(caller.error)

    return [pull]
