"""The loader for big loads: blocks, maximal spaces and beam search.

The method is that of Araya and Riff (2014), with the blocks of Fanslau and Bortfeldt (2010) and the ranking of Araya,
Guerrero and Nuñez (2017). Here it also keeps every loading rule, and loads several drops, the last one first.
"""
