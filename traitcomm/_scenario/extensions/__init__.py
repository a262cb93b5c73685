"""Users' own rates and components: how they are declared, passed and recorded."""
