"""The readers of ranges that have a fixed layout, such as age bins or a log of aging rates."""
