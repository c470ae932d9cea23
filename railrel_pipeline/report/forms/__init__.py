"""The forms of the page: in each `.py` the tables that the `.js` of the same name shows."""
