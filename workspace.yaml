load_from:
  - python_module:
      module_name: railrel_pipeline.definitions
      location_name: railrel
