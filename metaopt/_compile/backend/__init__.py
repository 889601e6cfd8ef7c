"""From a request to an object file, with Numba and LLVM. It relies on parts of Numba that are not its stable API.

`structs`, `data` and `intrinsics` teach Numba our values, and `functions` hands it a program. `pipeline` takes each
function to LLVM's language, by `inference`, `arithmetic` and `lowering`, with `guards` where `kinds` asks for them.
`linking` optimises a routine's functions as one whole.
"""
