"""The tab Asymptotics: the solution against its long-time formula."""
