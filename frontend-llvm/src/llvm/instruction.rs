//! Instructions and basic blocks.

use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::{LLVMIntPredicate, LLVMRealPredicate};

use super::{Kind, PRESENT, Type, Value, chain, shim};

fn keyword(text: shim::Text) -> &'static str {
    // SAFETY: LLVM's keywords are string literals.
    std::str::from_utf8(unsafe { text.bytes() }).unwrap_or_default()
}

impl<'m> Value<'m> {
    /// As textual IR spells it, which, unlike the numbering, is the same in every version.
    /// Empty unless this is an instruction or a constant expression.
    pub fn opcode(self) -> &'static str {
        keyword(unsafe { shim::heapwise_opcode(self.0) })
    }

    /// The operation of an `atomicrmw`.
    pub fn atomic_operation(self) -> &'static str {
        keyword(unsafe { shim::heapwise_atomic_operation(self.0) })
    }

    pub fn has_no_signed_wrap(self) -> bool {
        unsafe { shim::heapwise_has_no_signed_wrap(self.0) }
    }

    pub fn is_volatile(self) -> bool {
        (self.is(LLVMIsALoadInst) || self.is(LLVMIsAStoreInst)) && unsafe { LLVMGetVolatile(self.0) } != 0
    }

    /// Whether a sanitizer put it there.
    pub fn is_instrumentation(self) -> bool {
        unsafe { shim::heapwise_is_instrumentation(self.0) }
    }

    /// What the address of a load, a store, a slot or a global variable is a multiple of.
    pub fn alignment(self) -> u32 {
        assert!(
            [LLVMIsALoadInst, LLVMIsAStoreInst, LLVMIsAAllocaInst, LLVMIsAGlobalVariable]
                .into_iter()
                .any(|test| self.is(test))
        );
        unsafe { LLVMGetAlignment(self.0) }
    }

    pub fn instructions(self) -> impl Iterator<Item = Value<'m>> {
        assert!(self.is(LLVMIsABasicBlock));
        chain(unsafe { LLVMGetFirstInstruction(LLVMValueAsBasicBlock(self.0)) }, LLVMGetNextInstruction)
    }

    /// Of a basic block, in the order of its terminator: `then` before `else`, a switch's default first.
    pub fn successors(self) -> Vec<Value<'m>> {
        assert!(self.is(LLVMIsABasicBlock));
        unsafe {
            let terminator = Value::new(LLVMGetBasicBlockTerminator(LLVMValueAsBasicBlock(self.0))).expect(PRESENT).0;
            let indices = 0..LLVMGetNumSuccessors(terminator);
            indices.map(|index| Value::of_block(LLVMGetSuccessor(terminator, index))).collect()
        }
    }

    /// The basic block of an instruction.
    pub fn block(self) -> Value<'m> {
        assert!(self.is(LLVMIsAInstruction));
        Value::of_block(unsafe { LLVMGetInstructionParent(self.0) })
    }

    /// The values of a switch's cases.
    pub fn cases(self) -> impl Iterator<Item = Value<'m>> {
        (0..).map_while(move |index| Value::new(unsafe { shim::heapwise_case_value(self.0, index) }))
    }

    /// The blocks and values of a phi.
    pub fn incoming(self) -> impl Iterator<Item = (Value<'m>, Value<'m>)> {
        assert!(self.is(LLVMIsAPHINode));
        (0..self.operand_count())
            .map(move |index| (Value::of_block(unsafe { LLVMGetIncomingBlock(self.0, index) }), self.operand(index)))
    }

    pub fn integer_predicate(self) -> LLVMIntPredicate {
        assert!(self.is(LLVMIsAICmpInst));
        unsafe { LLVMGetICmpPredicate(self.0) }
    }

    pub fn float_predicate(self) -> LLVMRealPredicate {
        assert!(self.is(LLVMIsAFCmpInst));
        unsafe { LLVMGetFCmpPredicate(self.0) }
    }

    pub fn allocated_type(self) -> Type<'m> {
        assert!(self.is(LLVMIsAAllocaInst));
        Type::new(unsafe { LLVMGetAllocatedType(self.0) }).expect(PRESENT)
    }

    /// The type that a `getelementptr` starts from.
    pub fn indexed_type(self) -> Type<'m> {
        assert_eq!(self.opcode(), "getelementptr");
        Type::new(unsafe { LLVMGetGEPSourceElementType(self.0) }).expect(PRESENT)
    }

    /// The path of an `extractvalue` or `insertvalue`.
    pub fn indices(self) -> &'m [u32] {
        assert!(self.is(LLVMIsAExtractValueInst) || self.is(LLVMIsAInsertValueInst));
        unsafe { std::slice::from_raw_parts(LLVMGetIndices(self.0), LLVMGetNumIndices(self.0) as usize) }
    }

    /// For each lane of a `shufflevector`, the lane it takes, unless it is undefined.
    pub fn shuffle_mask(self) -> impl Iterator<Item = Option<usize>> {
        assert!(self.is(LLVMIsAShuffleVectorInst));
        let lanes = 0..unsafe { LLVMGetNumMaskElements(self.0) };
        lanes.map(move |lane| unsafe { LLVMGetMaskValue(self.0, lane) }.try_into().ok())
    }

    pub fn callee(self) -> Value<'m> {
        assert!(self.is(LLVMIsACallInst));
        Value::new(unsafe { LLVMGetCalledValue(self.0) }).expect(PRESENT)
    }

    /// The type of the callee as this call sees it.
    pub fn called_type(self) -> Type<'m> {
        assert!(self.is(LLVMIsACallInst));
        Type::new(unsafe { LLVMGetCalledFunctionType(self.0) }).expect(PRESENT)
    }

    pub fn arguments(self) -> Vec<Value<'m>> {
        assert!(self.is(LLVMIsACallInst));
        (0..unsafe { LLVMGetNumArgOperands(self.0) }).map(|index| self.operand(index)).collect()
    }

    /// If this calls an intrinsic, its name without `llvm.`, such as `memcpy.p0.p0.i64`.
    pub fn intrinsic(self) -> Option<&'m str> {
        let callee =
            self.is(LLVMIsACallInst).then(|| self.callee()).filter(|callee| callee.kind() == Kind::Function)?;
        match callee.name() {
            std::borrow::Cow::Borrowed(name) => name.strip_prefix("llvm."),
            std::borrow::Cow::Owned(_) => None,
        }
    }
}
