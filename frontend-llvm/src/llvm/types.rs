//! Types and their sizes.

use inkwell::llvm_sys::LLVMTypeKind;
use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::prelude::*;
use inkwell::llvm_sys::target::*;

use super::{Module, PRESENT, handle};

handle!(Type(LLVMTypeRef));

#[derive(Clone, Copy)]
pub enum Shape<'m> {
    Void,
    Int {
        bits: u32,
    },
    Float {
        bits: u32,
    },
    Pointer {
        address_space: u32,
    },
    Struct {
        fields: u32,
    },
    Array {
        element: Type<'m>,
        count: u64,
    },
    Vector {
        element: Type<'m>,
        count: u64,
    },
    Function {
        result: Type<'m>,
        fixed_parameters: usize,
        is_variadic: bool,
    },
    /// Labels, tokens, metadata, scalable vectors and types of one target.
    Other,
}

impl<'m> Type<'m> {
    pub fn shape(self) -> Shape<'m> {
        use LLVMTypeKind::*;
        unsafe {
            let element = || Type::new(LLVMGetElementType(self.0)).expect(PRESENT);
            match LLVMGetTypeKind(self.0) {
                LLVMVoidTypeKind => Shape::Void,
                LLVMIntegerTypeKind => Shape::Int { bits: LLVMGetIntTypeWidth(self.0) },
                LLVMHalfTypeKind | LLVMBFloatTypeKind => Shape::Float { bits: 16 },
                LLVMFloatTypeKind => Shape::Float { bits: 32 },
                LLVMDoubleTypeKind => Shape::Float { bits: 64 },
                LLVMX86_FP80TypeKind => Shape::Float { bits: 80 },
                LLVMFP128TypeKind => Shape::Float { bits: 128 },
                LLVMPointerTypeKind => Shape::Pointer { address_space: LLVMGetPointerAddressSpace(self.0) },
                LLVMStructTypeKind => Shape::Struct { fields: LLVMCountStructElementTypes(self.0) },
                LLVMArrayTypeKind => Shape::Array { element: element(), count: LLVMGetArrayLength2(self.0) },
                LLVMVectorTypeKind => Shape::Vector { element: element(), count: LLVMGetVectorSize(self.0).into() },
                LLVMFunctionTypeKind => Shape::Function {
                    result: Type::new(LLVMGetReturnType(self.0)).expect(PRESENT),
                    fixed_parameters: LLVMCountParamTypes(self.0) as usize,
                    is_variadic: LLVMIsFunctionVarArg(self.0) != 0,
                },
                _ => Shape::Other,
            }
        }
    }

    /// The type of each lane of a vector, and any other type itself.
    pub fn lane(self) -> Type<'m> {
        if let Shape::Vector { element, .. } = self.shape() { element } else { self }
    }

    pub fn field(self, index: u32) -> Type<'m> {
        assert!(matches!(self.shape(), Shape::Struct { fields } if index < fields));
        Type::new(unsafe { LLVMStructGetTypeAtIndex(self.0, index) }).expect(PRESENT)
    }

    /// Such as `struct.node`. A literal struct has none.
    pub fn struct_name(self) -> Option<String> {
        let name = matches!(self.shape(), Shape::Struct { .. }).then(|| unsafe { LLVMGetStructName(self.0) })?;
        (!name.is_null()).then(|| unsafe { std::ffi::CStr::from_ptr(name) }.to_string_lossy().into_owned())
    }

    /// Whether its size is known when compiling. LLVM ends the process if asked for any other size.
    fn has_fixed_size(self) -> bool {
        unsafe { super::shim::heapwise_has_fixed_size(self.0) }
    }
}

impl Module<'_> {
    /// The distance between the elements of an array of this type.
    pub fn size_of(self, ty: Type<'_>) -> Option<u64> {
        ty.has_fixed_size().then(|| unsafe { LLVMABISizeOfType(self.layout(), ty.0) })
    }

    pub fn offset_of(self, ty: Type<'_>, field: u32) -> Option<u64> {
        let exists = matches!(ty.shape(), Shape::Struct { fields } if field < fields) && ty.has_fixed_size();
        exists.then(|| unsafe { LLVMOffsetOfElement(self.layout(), ty.0, field) })
    }

    pub fn alignment_of(self, ty: Type<'_>) -> Option<u64> {
        ty.has_fixed_size().then(|| unsafe { LLVMABIAlignmentOfType(self.layout(), ty.0) }.into())
    }
}
