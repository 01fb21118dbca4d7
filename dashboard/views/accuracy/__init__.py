"""The tab Accuracy: experiments on the method, and checks of the solution."""
