"""A year's norms with every value on the way to them, from the published tables.

`approve` stores these rows and `explain` prints them, whether stored or fresh. So a column may be added here, but
`explain` must do without it, and none may be renamed.
"""

from typing import Any

from railrel_pipeline.publishing.published import Published, Row

SOURCES = ("computed_norms", "input_files", "risk_levels")
"""All that is read here is one of these or upstream of them."""

_NORMS = "SELECT * EXCLUDE (norm_year) FROM {computed_norms} WHERE norm_year = $year ORDER BY object"
_FITS = "SELECT * EXCLUDE (norm_year) FROM {loss_fits} WHERE norm_year = $year ORDER BY line_group, preference"
_INPUTS = "SELECT source, file, sha256, rows_read, rows_rejected, synthetic FROM {input_files} ORDER BY source, file"
_REGISTER = """
    SELECT
        object, valid_from::TEXT AS valid_from, commissioned::TEXT AS commissioned,
        decommissioned::TEXT AS decommissioned, railway, unit, section, line_class, specialisation,
        regulation_repair_h, trains_per_day
    FROM {register_rows}
    ORDER BY object, valid_from NULLS FIRST
"""
_DERIVATION = """
    WITH totals AS (FROM {observation_totals} WHERE norm_year = $year),
    bases AS (
        SELECT
            b.line_group,
            sum(observed_lambda12 ORDER BY object) FILTER (model_rate IS NOT NULL) AS basis_observed_rate,
            sum(model_rate ORDER BY object) FILTER (observed_lambda12 IS NOT NULL) AS basis_model_rate,
            sum(failures12_per_year ORDER BY object) AS basis_failures12,
            sum(failures_per_year ORDER BY object) AS basis_failures,
            sum(prefailures_per_year ORDER BY object) AS basis_prefailures,
            sum(deviations_per_year ORDER BY object) AS basis_deviations,
            count(*) FILTER (has_stdm) AS basis_with_stdm
        FROM {basis_objects} AS b
        JOIN totals USING (norm_year, object)
        JOIN {functional_norms} USING (norm_year, object)
        GROUP BY b.line_group
    )
    SELECT
        object, t.line_class, w.first_year, w.last_year, t.origin, t.exposure_h, t.has_stdm,
        t.failures12, t.failures, t.prefailures, t.deviations, t.loss_h,
        t.failures12_per_year AS own_failures12_per_year, t.failures_per_year AS own_failures_per_year,
        d.basis, d.basis_objects, d.set_aside, d.fence_h,
        g.loss_by_law_h, g.loss_at_70_h, g.raised, g.mean_failures12, g.poisson_chi2, g.poisson_dof, g.poisson_accepted,
        r12.regulation_repair_h, r12.band,
        r12.band_mean_h AS band_mean12_h, r12.band_empty AS band_empty12,
        r12.unheld_shortest_h AS unheld_shortest12_h, r12.shortest_h AS shortest12_h,
        r.band_mean_h, r.band_empty, r.unheld_shortest_h, r.shortest_h,
        f.trains_per_day, f.occupancy_h, f.model_rate, f.k12, f.uptime_h AS uptime12_h,
        f.repairs_fill_year AS repairs_fill_year12, f.failures12_unrounded, f.failures12_cap, f.capped, f.no_root,
        f.delay_probability,
        s.kp, s.uptime_h, s.repairs_fill_year, s.incidents_unrounded,
        a.* EXCLUDE (norm_year, object),
        bases.* EXCLUDE (line_group)
    FROM totals AS t
    JOIN {norm_windows} AS w USING (norm_year)
    JOIN {loss_distributions} AS d USING (norm_year, line_group)
    JOIN {train_hour_norms} AS g USING (norm_year, line_group)
    JOIN bases USING (line_group)
    JOIN {repair12_norms} AS r12 USING (norm_year, object)
    JOIN {repair_norms} AS r USING (norm_year, object)
    JOIN {functional_norms} AS f USING (norm_year, object)
    JOIN {structural_norms} AS s USING (norm_year, object)
    JOIN {attainable_repair_norms} AS a USING (norm_year, object)
    ORDER BY object
"""


def norms(published: Published, year: int) -> list[Row]:
    return published.rows(_NORMS, year=year)


def derivation(published: Published, year: int) -> list[Row]:
    return published.rows(_DERIVATION, year=year)


def fits(published: Published, year: int) -> list[Row]:
    return published.rows(_FITS, year=year)


def levels(published: Published) -> list[Row]:
    return published.rows("FROM {risk_levels} ORDER BY matrix_row, matrix_column")


def register(published: Published) -> list[Row]:
    return published.rows(_REGISTER)


def inputs(published: Published) -> list[Row]:
    return published.rows(_INPUTS)


def settings(published: Published) -> dict[str, Any]:
    """Those that the norms were computed with."""
    names = published.manifest.upstream(SOURCES)
    entries = (entry for name, entry in published.manifest.tables.items() if name in names)
    return dict(sorted({key: value for entry in entries for key, value in entry.settings.items()}.items()))
