"""The regional model, whose times and places each have parameters of their own."""
