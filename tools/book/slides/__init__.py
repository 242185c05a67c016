"""The lectures: decks of slides that show the figures of the built site."""
