"""What users write: the schema of scenarios, and how files become one."""
