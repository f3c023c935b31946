"""What an exhibit records of itself, and how its judgement is carried into the next one."""
