//! The calls on the stack, and the libraries that their code lies in.

use std::ffi::{CStr, OsStr, c_char, c_int, c_void};
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;
use std::{mem, ptr};

// The unwinder that Rust's own panics use.
unsafe extern "C" {
    fn _Unwind_Backtrace(visit: Visit, state: *mut c_void) -> c_int;
    fn _Unwind_GetIP(frame: *mut c_void) -> usize;
}

type Visit = unsafe extern "C" fn(frame: *mut c_void, state: *mut c_void) -> c_int;

/// Calls `visit` with the address of each call on the stack, the innermost first, until it is true.
pub fn walk_stack(mut visit: &mut dyn FnMut(usize) -> bool) {
    const GO_ON: c_int = 0;
    const END_OF_STACK: c_int = 5;
    unsafe extern "C" fn each(frame: *mut c_void, state: *mut c_void) -> c_int {
        // SAFETY: the unwinder passes a live frame, and the state that it was given below.
        let (address, visit) =
            unsafe { (_Unwind_GetIP(frame), &mut *state.cast::<&mut dyn FnMut(usize) -> bool>()) };
        if visit(address) { END_OF_STACK } else { GO_ON }
    }
    // SAFETY: `visit` outlives the walk, and has the type that `each` takes it for.
    unsafe { _Unwind_Backtrace(each, (&raw mut visit).cast()) };
}

/// A shared library, or the program itself.
pub struct Module {
    start: usize,
    path: *const c_char,
}

impl Module {
    /// `address` must be in code that is running, so that its module stays loaded.
    pub fn at(address: usize) -> Option<Self> {
        // SAFETY: zeros are a valid `Dl_info`, and `dladdr` only compares the address with others.
        unsafe {
            let mut info: libc::Dl_info = mem::zeroed();
            let is_known = libc::dladdr(ptr::without_provenance(address), &mut info) != 0;
            (is_known && !info.dli_fname.is_null())
                .then(|| Self { start: info.dli_fbase.addr(), path: info.dli_fname })
        }
    }

    /// For the program itself, this is only the name that it was started under.
    pub fn path(&self) -> PathBuf {
        // SAFETY: the path is the loader's own C string, for a module that is loaded.
        OsStr::from_bytes(unsafe { CStr::from_ptr(self.path) }.to_bytes()).into()
    }

    pub fn is_this_one(&self) -> bool {
        self.holds(walk_stack as *const c_void)
    }

    fn holds(&self, address: *const c_void) -> bool {
        Self::at(address.addr()).is_some_and(|other| other.start == self.start)
    }

    /// The address of a symbol that this very module defines. It then stays loaded for good.
    pub fn symbol(&self, name: &CStr) -> Option<*mut c_void> {
        // SAFETY: the path is the loader's own, for a module that is loaded, and so no code runs.
        let handle = unsafe { libc::dlopen(self.path, libc::RTLD_LAZY | libc::RTLD_NOLOAD) };
        // The program itself cannot be opened by its path.
        let scope = if handle.is_null() { libc::RTLD_DEFAULT } else { handle };
        find(scope, name).filter(|&address| self.holds(address))
    }
}

/// The address of a symbol as the program sees it.
pub fn global_symbol(name: &CStr) -> Option<*mut c_void> {
    find(libc::RTLD_DEFAULT, name)
}

fn find(scope: *mut c_void, name: &CStr) -> Option<*mut c_void> {
    // SAFETY: both callers pass a handle that is never closed, or the default scope.
    Some(unsafe { libc::dlsym(scope, name.as_ptr()) }).filter(|address| !address.is_null())
}
