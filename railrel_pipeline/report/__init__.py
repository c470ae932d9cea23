"""Result tables -> `report.html`, `report.xlsx` and the hand-over CSV files. Nothing is judged here, only shown.

**To add a form to the page**, put two files of one name in `forms/` (and a `.css` of that name if it needs one):

    # forms/spares.py: the tables that the form needs, each a query with an ORDER BY
    FORM = Form(order=85, reads=("spares",), tables={"spares": "FROM spares ORDER BY year, object"})

    // forms/spares.js: runs in a block of its own, after all of web/*.js
    form({
      title: () => tr("Spares", "Запас"),
      shown: () => Data.table("spares").length > 0,      // optional; so are usesPeriod, usesScope and badges
      render: (view) => [                                // view.period, view.scope, view.objects
        panel(tr("Stock", "Склад"), dataTable("spares", Data.table("spares").where({ year: view.period.norm_year }), [
          objectColumn((row) => objectNamed(row.object)),
          numberColumn(tr("Items", "Штук"), (row) => row.items, 0),
        ])),
      ],
    });

The helpers are in `web/`: `data.js` (tables), `model.js` (periods, scopes, objects, verdicts), `format.js` (words,
numbers, dates), `widgets.js` (panels, tiles, choices, badges), `table.js`, `chart.js`, and `shell.js` for `form`.
Text goes into the page only through `el` and `tooltip`, never as HTML. `forms/quality.*` is a small example.

**To add a sheet to the workbook**, put one file in `sheets/` with a list `SHEETS`; see `parts.Sheet` and
`sheets/quality.py`.

Any query may also read `report_periods`, `report_objects` and `report_scopes`, which `views.py` describes.
"""
