-- Every value on the way to an object's norms, in one row. An approval stores these rows, so no column may be renamed.
-- ru: Все величины на пути к нормам объекта, одной строкой. Эти строки сохраняются при утверждении норм.
-- ru row: год норм и объект
-- part of: computed_norms, report_page
WITH bases AS (
    SELECT
        norm_year, b.line_group,
        sum(observed_lambda12 ORDER BY object) FILTER (model_rate IS NOT NULL) AS basis_observed_rate,
        sum(model_rate ORDER BY object) FILTER (observed_lambda12 IS NOT NULL) AS basis_model_rate,
        sum(failures12_per_year ORDER BY object) AS basis_failures12,
        sum(failures_per_year ORDER BY object) AS basis_failures,
        sum(prefailures_per_year ORDER BY object) AS basis_prefailures,
        sum(deviations_per_year ORDER BY object) AS basis_deviations,
        count(*) FILTER (has_stdm) AS basis_with_stdm
    FROM {{ ref('basis_objects') }} AS b
    JOIN {{ ref('observation_totals') }} USING (norm_year, object)
    JOIN {{ ref('functional_norms') }} USING (norm_year, object)
    GROUP BY norm_year, b.line_group
)
SELECT
    norm_year, object, t.line_class, w.first_year, w.last_year, t.origin, t.exposure_h, t.has_stdm,
    t.failures12, t.failures, t.prefailures, t.deviations, t.loss_h,
    t.failures12_per_year AS own_failures12_per_year, t.failures_per_year AS own_failures_per_year,
    d.basis, d.basis_objects, d.set_aside, d.fence_h, d.law, d.accepted, d.grouped_mean_h, d.grouped_sigma_h,
    g.loss_by_law_h, g.loss_at_70_h, g.raised, g.mean_failures12, g.poisson_chi2, g.poisson_dof, g.poisson_accepted,
    {{ var('repair_norm') }} AS repair_norm, r12.regulation_repair_h, r12.band,
    r12.band_mean_h AS band_mean12_h, r12.band_empty AS band_empty12,
    r12.unheld_shortest_h AS unheld_shortest12_h, r12.shortest_h AS shortest12_h,
    r.band_mean_h, r.band_empty, r.unheld_shortest_h, r.shortest_h,
    {{ var('k1') }} AS k1, {{ var('loss_formula') }} AS loss_formula,
    f.trains_per_day, f.occupancy_h, f.model_rate, f.k12, f.uptime_h AS uptime12_h,
    f.repairs_fill_year AS repairs_fill_year12, f.failures12_unrounded, f.failures12_cap, f.capped, f.no_root,
    f.delay_probability,
    s.kp, s.uptime_h, s.repairs_fill_year, s.incidents_unrounded,
    a.* EXCLUDE (norm_year, object),
    bases.* EXCLUDE (norm_year, line_group)
FROM {{ ref('observation_totals') }} AS t
JOIN {{ ref('norm_windows') }} AS w USING (norm_year)
JOIN {{ ref('loss_distributions') }} AS d USING (norm_year, line_group)
JOIN {{ ref('train_hour_norms') }} AS g USING (norm_year, line_group)
JOIN bases USING (norm_year, line_group)
JOIN {{ ref('repair12_norms') }} AS r12 USING (norm_year, object)
JOIN {{ ref('repair_norms') }} AS r USING (norm_year, object)
JOIN {{ ref('functional_norms') }} AS f USING (norm_year, object)
JOIN {{ ref('structural_norms') }} AS s USING (norm_year, object)
JOIN {{ ref('attainable_repair_norms') }} AS a USING (norm_year, object)
