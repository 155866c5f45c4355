"""What a job asks: its states, loads, responses and requirements. No solver is imported here."""
