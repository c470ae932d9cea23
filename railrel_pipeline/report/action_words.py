"""What the page and the workbook say of corrective actions."""

ACTION_STATES = {
    "planned": ("planned", "запланировано"),
    "overdue": ("overdue", "просрочено"),
    "done": ("done", "выполнено"),
}
