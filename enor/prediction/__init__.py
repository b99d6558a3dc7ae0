"""From posterior draws to bands and scores."""
