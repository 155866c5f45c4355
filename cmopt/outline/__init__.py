"""From a density field to a sharp part: outline, body-fitted check and drawing."""
