"""The histogram, the law and the norm of each line group (§3.2.1)."""

from railrel_pipeline.report.parts import Form

FORM = Form(
    order=104,
    reads=("loss_distributions", "train_hour_norms", "loss_fits", "loss_bins"),
    tables={
        "groups": """
            FROM loss_distributions JOIN train_hour_norms USING (norm_year, line_group) ORDER BY norm_year, line_group
        """,
        "loss_fits": "FROM loss_fits ORDER BY norm_year, line_group, preference",
        "loss_bins": """
            FROM loss_bins SEMI JOIN loss_distributions USING (norm_year, line_group, law)
            ORDER BY norm_year, line_group, bin
        """,
    },
)
