// What LLVM's C interface lacks, or offers differently in each version. Nothing here changes a module.
// Every function accepts a value or node of any kind; shim.rs declares them.

#include "llvm/Bitcode/BitcodeReader.h"
#include "llvm/IR/DebugInfo.h"
#include "llvm/IR/InlineAsm.h"
#include "llvm/IR/Instructions.h"
#include "llvm/IR/Module.h"
#include "llvm/IR/Operator.h"

using namespace llvm;

struct Text {
  const char *start;
  size_t length;
};

struct NodeFacts {
  Text name;
  const Metadata *base;
  const Metadata *file;
  const Metadata *scope;
  uint64_t size_bits;
  uint64_t offset_bits;
  int64_t count;
  uint32_t tag;
  uint32_t encoding;
  uint32_t line;
  uint32_t column;
  uint32_t elements;
  bool is_declaration;
  bool is_bit_field;
  bool is_inlined;
};

static Text text(StringRef string) { return {string.data(), string.size()}; }

static const MDTuple *elements(const Metadata *node) {
  if (auto *composite = dyn_cast<DICompositeType>(node))
    return dyn_cast_or_null<MDTuple>(composite->getRawElements());
  if (auto *signature = dyn_cast<DISubroutineType>(node))
    return dyn_cast_or_null<MDTuple>(signature->getRawTypeArray());
  return nullptr;
}

static const Metadata *lexical_scope(const Metadata *node) {
  auto *scope = dyn_cast_or_null<DILocalScope>(node);
  return scope ? scope->getNonLexicalBlockFileScope() : nullptr;
}

extern "C" {

void heapwise_bitcode_producer(Text bitcode, void *state, void (*report)(void *, Text)) {
  auto producer = getBitcodeProducerString(MemoryBufferRef(StringRef(bitcode.start, bitcode.length), ""));
  if (producer)
    report(state, text(*producer));
  else
    consumeError(producer.takeError());
}

bool heapwise_has_fixed_size(const Type *type) { return type->isSized() && !type->isScalableTy(); }

Text heapwise_opcode(const Value *value) {
  return isa<Operator>(value) ? text(Instruction::getOpcodeName(Operator::getOpcode(value))) : Text{};
}

Text heapwise_atomic_operation(const Value *value) {
  auto *update = dyn_cast<AtomicRMWInst>(value);
  return update ? text(AtomicRMWInst::getOperationName(update->getOperation())) : Text{};
}

bool heapwise_has_no_signed_wrap(const Value *value) {
  auto *operation = dyn_cast<OverflowingBinaryOperator>(value);
  return operation && operation->hasNoSignedWrap();
}

const Value *heapwise_case_value(const Value *value, unsigned index) {
  auto *choice = dyn_cast<SwitchInst>(value);
  return choice && index < choice->getNumCases() ? (choice->case_begin() + index)->getCaseValue() : nullptr;
}

uint64_t heapwise_constant_bits(const Value *value, unsigned start, unsigned width) {
  APInt bits;
  if (auto *integer = dyn_cast<ConstantInt>(value))
    bits = integer->getValue();
  else if (auto *real = dyn_cast<ConstantFP>(value))
    bits = real->getValueAPF().bitcastToAPInt();
  bool fits = width > 0 && width <= 64 && uint64_t{start} + width <= bits.getBitWidth();
  return fits ? bits.extractBitsAsZExtValue(width, start) : 0;
}

Text heapwise_constant_bytes(const Value *value) {
  auto *data = dyn_cast<ConstantDataSequential>(value);
  return data && data->isString() ? text(data->getAsString()) : Text{};
}

Text heapwise_assembly(const Value *value, bool constraints) {
  auto *assembly = dyn_cast<InlineAsm>(value);
  if (!assembly)
    return {};
  return constraints ? text(assembly->getConstraintString()) : text(assembly->getAsmString());
}

Text heapwise_section(const Value *value) {
  auto *global = dyn_cast<GlobalObject>(value);
  return global ? text(global->getSection()) : Text{};
}

const Type *heapwise_by_value_type(const Value *value, unsigned index) {
  if (auto *function = dyn_cast<Function>(value))
    return index < function->arg_size() ? function->getParamByValType(index) : nullptr;
  auto *call = dyn_cast<CallBase>(value);
  return call && index < call->arg_size() ? call->getParamByValType(index) : nullptr;
}

bool heapwise_is_pure(const Value *value) {
  auto *function = dyn_cast<Function>(value);
  return function && function->doesNotAccessMemory() && function->willReturn();
}

bool heapwise_is_instrumentation(const Value *value) {
  auto *instruction = dyn_cast<Instruction>(value);
  return instruction && instruction->hasMetadata(LLVMContext::MD_nosanitize);
}

Text heapwise_command_line(const Module *module) {
  auto *lines = module->getNamedMetadata("llvm.commandline");
  auto *line = lines && lines->getNumOperands() == 1 ? lines->getOperand(0) : nullptr;
  auto *words = line && line->getNumOperands() == 1 ? dyn_cast_or_null<MDString>(line->getOperand(0)) : nullptr;
  return words ? text(words->getString()) : Text{};
}

bool heapwise_is_unoptimised(const Value *value) {
  auto *function = dyn_cast<Function>(value);
  return function && function->hasOptNone();
}

bool heapwise_describes_variables(const Value *value) {
  auto *function = dyn_cast<Function>(value);
  auto *description = function ? function->getSubprogram() : nullptr;
  auto *unit = description ? description->getUnit() : nullptr;
  return unit && unit->getEmissionKind() == DICompileUnit::FullDebug;
}

const Metadata *heapwise_debug_node(const Value *value) {
  if (auto *instruction = dyn_cast<Instruction>(value))
    return instruction->getDebugLoc().get();
  if (auto *function = dyn_cast<Function>(value))
    return function->getSubprogram();
  SmallVector<DIGlobalVariableExpression *, 1> descriptions;
  if (auto *global = dyn_cast<GlobalVariable>(value))
    global->getDebugInfo(descriptions);
  bool is_whole = descriptions.size() == 1 && descriptions[0]->getExpression()->getNumElements() == 0;
  return is_whole ? descriptions[0]->getVariable() : nullptr;
}

void heapwise_variable_records(const Value *value, void *state,
                               void (*report)(void *, const Value *, bool, const Metadata *, const Metadata *)) {
  auto *instruction = dyn_cast<Instruction>(value);
  if (!instruction)
    return;
  for (DbgVariableRecord &record : filterDbgVars(instruction->getDbgRecordRange())) {
    if (record.hasArgList() || record.getExpression()->getNumElements() != 0)
      continue;
    const Value *subject = record.isDbgAssign() ? record.getAddress() : record.getVariableLocationOp(0);
    if (subject)
      report(state, subject, !record.isDbgValue(), record.getVariable(), record.getDebugLoc().get());
  }
}

bool heapwise_follows_label(const Value *value) {
  auto *instruction = dyn_cast<Instruction>(value);
  return instruction && any_of(instruction->getDbgRecordRange(), [](auto &record) { return isa<DbgLabelRecord>(record); });
}

void heapwise_debug_types(const Module *module, void *state, void (*report)(void *, const Metadata *)) {
  DebugInfoFinder finder;
  finder.processModule(*module);
  for (const DIType *type : finder.types())
    report(state, type);
}

const Metadata *heapwise_node_element(const Metadata *node, unsigned index) {
  auto *list = elements(node);
  return list && index < list->getNumOperands() ? list->getOperand(index).get() : nullptr;
}

Text heapwise_file_part(const Metadata *node, bool directory) {
  auto *file = dyn_cast<DIFile>(node);
  return file ? text(directory ? file->getDirectory() : file->getFilename()) : Text{};
}

NodeFacts heapwise_node_facts(const Metadata *node) {
  NodeFacts facts{};
  facts.count = -1;
  if (auto *location = dyn_cast<DILocation>(node)) {
    facts.file = location->getFile();
    facts.line = location->getLine();
    facts.column = location->getColumn();
    const Metadata *call = location->getInlinedAt();
    facts.scope = call ? call : lexical_scope(location->getScope());
    facts.is_inlined = location->getInlinedAt();
  } else if (auto *block = dyn_cast<DILexicalBlock>(node)) {
    facts.scope = lexical_scope(block->getRawScope());
  } else if (auto *variable = dyn_cast<DIVariable>(node)) {
    facts.name = text(variable->getName());
    facts.base = variable->getRawType();
    facts.scope = lexical_scope(variable->getRawScope());
    facts.file = variable->getRawFile();
    facts.line = variable->getLine();
  } else if (auto *function = dyn_cast<DISubprogram>(node)) {
    facts.base = function->getRawType();
    facts.file = function->getRawFile();
    facts.line = function->getLine();
  } else if (auto *range = dyn_cast<DISubrange>(node)) {
    auto *count = mdconst::dyn_extract_or_null<ConstantInt>(range->getRawCountNode());
    facts.count = count ? count->getValue().trySExtValue().value_or(-1) : -1;
  } else if (auto *enumerator = dyn_cast<DIEnumerator>(node)) {
    facts.offset_bits = enumerator->getValue().trySExtValue().value_or(0);
  } else if (auto *type = dyn_cast<DIType>(node)) {
    facts.file = type->getRawFile();
    facts.tag = type->getTag();
    facts.name = text(type->getName());
    facts.line = type->getLine();
    facts.size_bits = type->getSizeInBits();
    facts.offset_bits = type->getOffsetInBits();
    facts.is_declaration = type->isForwardDecl();
    facts.is_bit_field = type->isBitField();
    facts.elements = elements(type) ? elements(type)->getNumOperands() : 0;
    if (auto *basic = dyn_cast<DIBasicType>(type))
      facts.encoding = basic->getEncoding();
    else if (auto *derived = dyn_cast<DIDerivedType>(type))
      facts.base = derived->getRawBaseType();
    else if (auto *composite = dyn_cast<DICompositeType>(type))
      facts.base = composite->getRawBaseType();
  }
  return facts;
}
}
