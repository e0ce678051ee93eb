//! Values of every kind: constants, symbols and functions. Instructions have a file of their own.

use std::borrow::Cow;

use inkwell::llvm_sys::LLVMLinkage;
use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::prelude::*;

use super::{PRESENT, Step, Type, chain, handle, shim};

handle!(
    /// Basic blocks are values too.
    Value(LLVMValueRef)
);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Instruction,
    /// An integer or floating-point constant, or a vector that repeats one.
    Number,
    Argument,
    Function,
    Variable,
    Alias,
    IndirectFunction,
    /// The null pointer, or `zeroinitializer`.
    Zero,
    Undefined,
    Aggregate,
    Expression,
    BlockAddress,
    Assembly,
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Linkage {
    Local,
    Declared,
    /// Declared, and null if nothing defines it.
    Optional,
    /// A copy, for inlining, of a definition that is elsewhere.
    Inline,
    Weak,
    /// A tentative definition.
    Common,
    Strong,
}

impl<'m> Value<'m> {
    pub(super) fn is(self, test: Step<LLVMValueRef>) -> bool {
        !unsafe { test(self.0) }.is_null()
    }

    pub fn kind(self) -> Kind {
        const TESTS: [(Step<LLVMValueRef>, Kind); 18] = [
            (LLVMIsAInstruction, Kind::Instruction),
            (LLVMIsAConstantInt, Kind::Number),
            (LLVMIsAArgument, Kind::Argument),
            (LLVMIsAFunction, Kind::Function),
            (LLVMIsAConstantPointerNull, Kind::Zero),
            (LLVMIsAGlobalVariable, Kind::Variable),
            (LLVMIsAConstantFP, Kind::Number),
            (LLVMIsAConstantAggregateZero, Kind::Zero),
            (LLVMIsAUndefValue, Kind::Undefined),
            (LLVMIsAConstantExpr, Kind::Expression),
            (LLVMIsAConstantDataSequential, Kind::Aggregate),
            (LLVMIsAConstantStruct, Kind::Aggregate),
            (LLVMIsAConstantArray, Kind::Aggregate),
            (LLVMIsAConstantVector, Kind::Aggregate),
            (LLVMIsAGlobalAlias, Kind::Alias),
            (LLVMIsAGlobalIFunc, Kind::IndirectFunction),
            (LLVMIsABlockAddress, Kind::BlockAddress),
            (LLVMIsAInlineAsm, Kind::Assembly),
        ];
        TESTS.iter().find(|(test, _)| self.is(*test)).map_or(Kind::Other, |(_, kind)| *kind)
    }

    pub fn ty(self) -> Type<'m> {
        Type::new(unsafe { LLVMTypeOf(self.0) }).expect(PRESENT)
    }

    /// As the linker sees it.
    pub fn name(self) -> Cow<'m, str> {
        let mut length = 0;
        let name = unsafe {
            let start = LLVMGetValueName2(self.0, &mut length).cast();
            shim::Text { start, length }.bytes()
        };
        String::from_utf8_lossy(name.strip_prefix(b"\x01").unwrap_or(name))
    }

    pub fn operand_count(self) -> u32 {
        if self.is(LLVMIsAUser) { unsafe { LLVMGetNumOperands(self.0) as u32 } } else { 0 }
    }

    pub fn operand(self, index: u32) -> Value<'m> {
        assert!(index < self.operand_count());
        Value::new(unsafe { LLVMGetOperand(self.0, index) }).expect(PRESENT)
    }

    pub fn operands(self) -> impl Iterator<Item = Value<'m>> {
        (0..self.operand_count()).map(move |index| self.operand(index))
    }

    /// Once for each use. LLVM keeps no such list for plain constants.
    pub fn users(self) -> impl Iterator<Item = Value<'m>> {
        assert!(matches!(self.kind(), Kind::Instruction | Kind::Argument));
        let present = |usage: LLVMUseRef| (!usage.is_null()).then_some(usage);
        let first = present(unsafe { LLVMGetFirstUse(self.0) });
        std::iter::successors(first, move |&usage| present(unsafe { LLVMGetNextUse(usage) }))
            .filter_map(|usage| Value::new(unsafe { LLVMGetUser(usage) }))
    }

    /// Up to 64 bits of a [`Kind::Number`].
    pub fn constant_bits(self, start: u32, width: u8) -> u64 {
        unsafe { shim::heapwise_constant_bits(self.0, start, width.into()) }
    }

    /// The value of an integer constant of at most 64 bits.
    pub fn as_integer(self) -> Option<u64> {
        match self.ty().shape() {
            super::Shape::Int { bits: bits @ ..=64 } if self.kind() == Kind::Number => {
                Some(self.constant_bits(0, bits as u8))
            }
            _ => None,
        }
    }

    /// The contents of a constant array of bytes.
    pub fn as_bytes(self) -> Option<&'m [u8]> {
        Some(unsafe { shim::heapwise_constant_bytes(self.0).bytes() }).filter(|bytes| !bytes.is_empty())
    }

    /// A field, element or lane of a constant.
    pub fn element(self, index: u32) -> Option<Value<'m>> {
        self.is(LLVMIsAConstant).then(|| Value::new(unsafe { LLVMGetAggregateElement(self.0, index) }))?
    }

    /// The template and the constraints of inline assembly.
    pub fn assembly(self) -> [Cow<'m, str>; 2] {
        [false, true].map(|part| String::from_utf8_lossy(unsafe { shim::heapwise_assembly(self.0, part).bytes() }))
    }

    /// The block that a `blockaddress` names.
    pub fn addressed_block(self) -> Value<'m> {
        assert!(self.is(LLVMIsABlockAddress));
        Value::of_block(unsafe { LLVMGetBlockAddressBasicBlock(self.0) })
    }

    pub(super) fn of_block(block: LLVMBasicBlockRef) -> Value<'m> {
        Value::new(unsafe { LLVMBasicBlockAsValue(block) }).expect(PRESENT)
    }
}

/// Symbols.
impl<'m> Value<'m> {
    /// Whether a symbol is visible only inside its shared library.
    pub fn is_hidden(self) -> bool {
        unsafe { LLVMGetVisibility(self.0) == inkwell::llvm_sys::LLVMVisibility::LLVMHiddenVisibility }
    }

    pub fn linkage(self) -> Linkage {
        use LLVMLinkage::*;
        assert!(self.is(LLVMIsAGlobalValue));
        match unsafe { LLVMGetLinkage(self.0) } {
            LLVMInternalLinkage | LLVMPrivateLinkage | LLVMAppendingLinkage => Linkage::Local,
            LLVMExternalWeakLinkage => Linkage::Optional,
            LLVMAvailableExternallyLinkage => Linkage::Inline,
            LLVMCommonLinkage => Linkage::Common,
            LLVMExternalLinkage if unsafe { LLVMIsDeclaration(self.0) } != 0 => Linkage::Declared,
            LLVMExternalLinkage => Linkage::Strong,
            _ => Linkage::Weak,
        }
    }

    /// The type of what lies at this symbol.
    pub fn content_type(self) -> Type<'m> {
        assert!(self.is(LLVMIsAGlobalValue));
        Type::new(unsafe { LLVMGlobalGetValueType(self.0) }).expect(PRESENT)
    }

    pub fn initialiser(self) -> Option<Value<'m>> {
        self.is(LLVMIsAGlobalVariable).then(|| Value::new(unsafe { LLVMGetInitializer(self.0) }))?
    }

    pub fn is_read_only(self) -> bool {
        self.is(LLVMIsAGlobalVariable) && unsafe { LLVMIsGlobalConstant(self.0) } != 0
    }

    pub fn section(self) -> &'m [u8] {
        unsafe { shim::heapwise_section(self.0).bytes() }
    }

    pub fn parameters(self) -> impl Iterator<Item = Value<'m>> {
        assert!(self.is(LLVMIsAFunction));
        chain(unsafe { LLVMGetFirstParam(self.0) }, LLVMGetNextParam)
    }

    pub fn entry_block(self) -> Option<Value<'m>> {
        let block = self.is(LLVMIsAFunction).then(|| unsafe { LLVMGetFirstBasicBlock(self.0) })?;
        (!block.is_null()).then(|| Value::of_block(block))
    }

    /// Of a function or call: the type that is copied for this `byval` argument.
    pub fn by_value_type(self, index: usize) -> Option<Type<'m>> {
        Type::new(unsafe { shim::heapwise_by_value_type(self.0, index as u32) })
    }

    /// Whether this function returns, and touches no memory.
    pub fn is_pure(self) -> bool {
        unsafe { shim::heapwise_is_pure(self.0) }
    }

    /// Whether this function is marked `optnone`, as clang marks those it compiles at `-O0`.
    pub fn is_unoptimised(self) -> bool {
        unsafe { shim::heapwise_is_unoptimised(self.0) }
    }
}
