"""`railrel pull`: copy the rows of a source's database into its inbox folder, as Parquet."""
