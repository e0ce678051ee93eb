//! The boundary with `opt` and `clang`. No panic crosses it, and the module stays theirs.
#![allow(unsafe_code)]

use std::ffi::{CStr, CString, c_char, c_void};
use std::mem::ManuallyDrop;
use std::panic::{AssertUnwindSafe, catch_unwind};

use anyhow::anyhow;
use heapwise_llvm::inkwell::llvm_sys::prelude::LLVMModuleRef;
use heapwise_llvm::inkwell::module::Module;

unsafe extern "C" {
    safe fn heapwise_plugin_interface() -> u32;
    fn heapwise_register(builder: *mut c_void);
    fn heapwise_fail_build(module: LLVMModuleRef, message: *const c_char);
}

/// LLVM's `PassPluginLibraryInfo`.
#[repr(C)]
struct PluginInfo {
    interface: u32,
    name: *const c_char,
    version: *const c_char,
    register: unsafe extern "C" fn(*mut c_void),
    #[cfg(has_code_generation_hook)]
    before_code_generation: *const c_void,
}

/// Defined here and not in C++, because a Rust library exports only its Rust symbols.
#[unsafe(export_name = "llvmGetPassPluginInfo")]
extern "C" fn plugin_info() -> PluginInfo {
    PluginInfo {
        interface: heapwise_plugin_interface(),
        name: c"heapwise".as_ptr(),
        version: concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast(),
        register: heapwise_register,
        #[cfg(has_code_generation_hook)]
        before_code_generation: std::ptr::null(),
    }
}

/// # Safety
/// `module` is a valid module that nothing changes meanwhile, and `parameters` is a C string.
#[unsafe(no_mangle)]
unsafe extern "C" fn heapwise_run(module: LLVMModuleRef, parameters: *const c_char, is_named: bool) {
    // SAFETY: as the caller promises. The module is borrowed, so it must not be dropped.
    let (borrowed, parameters) = unsafe { (ManuallyDrop::new(Module::new(module)), CStr::from_ptr(parameters)) };
    let result = catch_unwind(AssertUnwindSafe(|| crate::run(&borrowed, parameters.to_bytes(), is_named)));
    if let Err(error) = result.unwrap_or_else(|_| Err(anyhow!("internal error"))) {
        let message = CString::new(format!("heapwise: {error:#}").replace('\0', " ")).unwrap_or_default();
        // SAFETY: both are valid for the call.
        unsafe { heapwise_fail_build(module, message.as_ptr()) }
    }
}
