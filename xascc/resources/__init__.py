"""What circuits cost: the paper's model, active volume and run time. Importing it loads no numpy."""
