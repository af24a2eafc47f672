"""One module for each kind of file. Each lists a file's layers, and reads them without judging them."""
