//! Loads LLVM IR, links it and lowers it to [`heapwise_ir`].
