"""Which assets make the main chain of the lineage: the view that `railrel ui` opens."""

from urllib.parse import quote

MAIN_CHAIN_TAG = "main_chain"
MAIN_CHAIN = frozenset(
    {
        *("raw_kasant", "raw_asu_sh2"),
        *("failure_records", "merged_failures", "failures"),
        "incidents",
        *("monthly_totals", "observation_totals"),
        *("loss_samples", "loss_distributions"),
        "train_hour_norms",
        "functional_norms",
        "structural_norms",
        *("computed_norms", "norms_in_force"),
        "actuals",
        "verdicts",
    }
)
MAIN_CHAIN_PATH = "/asset-groups~" + quote(f'tag:"{MAIN_CHAIN_TAG}"', safe="") + "/"
