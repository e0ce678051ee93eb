// What `clang -O0 -c -emit-llvm -o -` does with one C file, without the optimiser and the targets.
// It runs in a process of its own, and ends it, so it frees nothing and prints no diagnostics.

#include "clang/AST/Attr.h"
#include "clang/AST/GlobalDecl.h"
#include "clang/CodeGen/BackendUtil.h"
#include "clang/CodeGen/ModuleBuilder.h"
#include "clang/Driver/Compilation.h"
#include "clang/Driver/Driver.h"
#include "clang/Frontend/CompilerInstance.h"
#include "clang/Frontend/FrontendAction.h"
#include "clang/Lex/PreprocessorOptions.h"
#include "llvm/Bitcode/BitcodeWriter.h"
#include "llvm/IR/InstrTypes.h"
#include "llvm/IR/Module.h"
#include "llvm/TargetParser/Host.h"

using namespace clang;

// Clang's own version serves offloading, and would bring the whole optimiser into the link with it.
void clang::EmbedObject(llvm::Module *, const CodeGenOptions &, llvm::vfs::FileSystem &, DiagnosticsEngine &) {}

namespace {

[[noreturn]] void finish(bool succeeded) { std::_Exit(succeeded ? EXIT_SUCCESS : EXIT_FAILURE); }

// Even at -O0, clang's back end inlines what must be inlined, and parses assembly outside functions.
bool needs_back_end(const llvm::Module &module) {
  auto is_inlining_call = [](const llvm::User *user) {
    auto *call = dyn_cast<llvm::CallBase>(user);
    return call && call->hasFnAttr(llvm::Attribute::AlwaysInline);
  };
  auto is_inlined = [&](const llvm::Function &function) {
    return function.hasFnAttribute(llvm::Attribute::AlwaysInline) || llvm::any_of(function.users(), is_inlining_call);
  };
  return !module.getModuleInlineAsm().empty() || llvm::any_of(module, is_inlined);
}

bool configure(CompilerInvocation &invocation, ArrayRef<const char *> words) {
  auto &diagnostics = *new DiagnosticsEngine(DiagnosticIDs::create(), *new DiagnosticOptions, new DiagnosticConsumer);
  auto &driver = *new driver::Driver(words[0], llvm::sys::getDefaultTargetTriple(), diagnostics);
  auto *plan = driver.BuildCompilation(words);
  // A configuration file may hold any flag.
  if (!plan || diagnostics.hasErrorOccurred() || !driver.getConfigFiles().empty() || plan->getJobs().size() != 1)
    return false;
  ArrayRef<const char *> job = plan->getJobs().begin()->getArguments();
  if (job.empty() || StringRef(job[0]) != "-cc1" ||
      !CompilerInvocation::CreateFromArgs(invocation, job.drop_front(), diagnostics, words[0]))
    return false;
  const FrontendOptions &options = invocation.getFrontendOpts();
  return options.ProgramAction == frontend::EmitBC && options.DashX.getLanguage() == Language::C &&
         options.LLVMArgs.empty() && invocation.getCodeGenOpts().OptimizationLevel == 0 &&
         invocation.getPreprocessorOpts().ImplicitPCHInclude.empty();
}

bool print(const llvm::Module &module, bool keeps_order_of_uses) {
  SmallVector<char, 0> bitcode;
  {
    llvm::BitcodeWriter writer(bitcode);
    writer.writeModule(module, keeps_order_of_uses);
    writer.writeStrtab();
  }
  llvm::outs().write(bitcode.data(), bitcode.size()).flush();
  return !llvm::outs().has_error();
}

// Gives the functions without a body the attributes that clang keeps out of the IR.
struct Describer {
  CodeGenerator &generator;

  // Null unless the module declares the function, with one parameter for each of C's.
  llvm::Function *declared(const FunctionDecl &declaration) {
    if (!declaration.getMostRecentDecl()->isReferenced() && !declaration.isUsed())
      return nullptr;
    llvm::Function *function = generator.GetModule()->getFunction(generator.GetMangledName(&declaration));
    auto is_scalar = [](const ParmVarDecl *parameter) {
      return parameter->getType()->isScalarType() && !parameter->getType()->isAnyComplexType();
    };
    bool lines_up = function && function->arg_size() == declaration.getNumParams() &&
                    llvm::all_of(declaration.parameters(), is_scalar);
    return lines_up && function->isDeclaration() && !function->isIntrinsic() ? function : nullptr;
  }

  void mark_freed(const FunctionDecl &declaration, unsigned index) {
    if (llvm::Function *function = declared(declaration); function && index < function->arg_size())
      function->addParamAttr(index, llvm::Attribute::get(function->getContext(), "heapwise-freed"));
  }

  // Whether the declaration names what frees its result. A function with a body might do anything instead.
  bool mark_ownership(const FunctionDecl &declaration) {
    bool is_owned = false;
    for (const auto *attribute : declaration.specific_attrs<RestrictAttr>()) {
      const Expr *name = attribute->getDeallocator();
      if (const auto *deallocator = dyn_cast_or_null<FunctionDecl>(name ? name->getReferencedDeclOfCallee() : nullptr)) {
        ParamIdx index = attribute->getDeallocatorPtrArgIndex();
        mark_freed(*deallocator, index.isValid() ? index.getASTIndex() : 0);
        bool closes_stream = deallocator->getIdentifier() && is_contained({"fclose", "pclose"}, deallocator->getName());
        is_owned |= !deallocator->hasBody() && !closes_stream;
      }
    }
    for (const auto *attribute : declaration.specific_attrs<OwnershipAttr>()) {
      is_owned |= attribute->getOwnKind() == OwnershipAttr::Returns;
      for (ParamIdx index : attribute->args())
        if (attribute->getOwnKind() == OwnershipAttr::Takes)
          mark_freed(declaration, index.getASTIndex());
    }
    return is_owned;
  }

  void describe(const FunctionDecl &declaration) {
    bool is_owned = mark_ownership(declaration);
    llvm::Function *function = declared(declaration);
    if (!function)
      return;
    if (is_owned && function->getReturnType()->isPointerTy())
      function->addRetAttr(llvm::Attribute::get(function->getContext(), "heapwise-owned"));
    for (auto [index, parameter] : llvm::enumerate(declaration.parameters())) {
      if (!parameter->getType()->isPointerType())
        continue;
      auto covers = [index](const NonNullAttr *attribute) { return attribute->isNonNull(index); };
      if (parameter->hasAttr<NonNullAttr>() || llvm::any_of(declaration.specific_attrs<NonNullAttr>(), covers))
        function->addParamAttr(index, llvm::Attribute::NonNull);
      if (parameter->getType()->getPointeeType().isConstQualified() && !function->getArg(index)->onlyReadsMemory())
        function->addParamAttr(index, llvm::Attribute::ReadOnly);
    }
  }
};

struct Compile : ASTFrontendAction {
  llvm::LLVMContext context;
  CodeGenerator *generator = nullptr;

  std::unique_ptr<ASTConsumer> CreateASTConsumer(CompilerInstance &compiler, StringRef file) override {
    auto consumer = CreateLLVMCodeGen(compiler, file, context);
    generator = consumer.get();
    return consumer;
  }

  void EndSourceFileAction() override {
    CompilerInstance &compiler = getCompilerInstance();
    const llvm::Module *module = generator->GetModule();
    if (compiler.getDiagnostics().hasErrorOccurred() || !module || needs_back_end(*module))
      finish(false);
    for (const Decl *declaration : compiler.getASTContext().getTranslationUnitDecl()->decls())
      if (const auto *function = dyn_cast<FunctionDecl>(declaration))
        Describer{*generator}.describe(*function);
    finish(print(*module, compiler.getCodeGenOpts().EmitLLVMUseLists));
  }
};

} // namespace

extern "C" [[noreturn]] void heapwise_compile(const char *const *words, size_t count) {
  CompilerInstance compiler;
  Compile action;
  if (configure(compiler.getInvocation(), {words, count})) {
    compiler.createVirtualFileSystem();
    compiler.createDiagnostics(new DiagnosticConsumer);
    compiler.ExecuteAction(action);
  }
  finish(false);
}
