# For `dagster dev -w workspace.yaml` in this folder. `railrel ui` configures a home of its own in the project.
telemetry:
  enabled: false
nux:
  enabled: false
