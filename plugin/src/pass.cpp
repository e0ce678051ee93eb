// Registers the pass with LLVM's pass manager, which has no C interface. All else is in Rust.

#include "llvm-c/Core.h"
#include "llvm/Config/llvm-config.h"
#include "llvm/IR/Module.h"
#include "llvm/Passes/PassBuilder.h"
#include "llvm/Support/ErrorHandling.h"
#if LLVM_VERSION_MAJOR >= 22
#include "llvm/Plugins/PassPlugin.h"
#else
#include "llvm/Passes/PassPlugin.h"
#endif

using namespace llvm;

static_assert(sizeof(PassPluginLibraryInfo) == (LLVM_VERSION_MAJOR >= 22 ? 5 : 4) * sizeof(void *),
              "PluginInfo in host.rs must mirror this struct");

extern "C" void heapwise_run(LLVMModuleRef module, const char *parameters, bool is_named);

namespace {
struct HeapwisePass : PassInfoMixin<HeapwisePass> {
  std::string parameters;
  bool is_named;

  PreservedAnalyses run(Module &module, ModuleAnalysisManager &) {
    heapwise_run(wrap(&module), parameters.c_str(), is_named);
    return PreservedAnalyses::all();
  }
  static bool isRequired() { return true; }
  static StringRef name() { return "heapwise"; }
};
} // namespace

extern "C" {

uint32_t heapwise_plugin_interface() { return LLVM_PLUGIN_API_VERSION; }

void heapwise_fail_build(LLVMModuleRef module, const char *message) { unwrap(module)->getContext().emitError(message); }

void heapwise_register(PassBuilder &builder) {
  unsigned major = 0;
  LLVMGetVersion(&major, nullptr, nullptr);
  if (major != LLVM_VERSION_MAJOR)
    report_fatal_error("libheapwise was built for LLVM " LLVM_VERSION_STRING ", but this is LLVM " + Twine(major), false);

  builder.registerPipelineParsingCallback(
      [](StringRef name, ModulePassManager &passes, ArrayRef<PassBuilder::PipelineElement>) {
        if (!name.consume_front("heapwise") || !(name.empty() || (name.consume_front("<") && name.consume_back(">"))))
          return false;
        passes.addPass(HeapwisePass{{}, name.str(), true});
        return true;
      });
  // Before any optimisation, which would delete faults.
  builder.registerPipelineStartEPCallback(
      [](ModulePassManager &passes, OptimizationLevel) { passes.addPass(HeapwisePass{{}, "", false}); });
}
}
