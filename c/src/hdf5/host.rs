//! The functions of the HDF5 that is calling. HDF5 checks each id that it is given, so a wrong one
//! is an error and does no harm.

use super::FILTER_ID;
use super::caller::{self, Module};
use std::ffi::{CStr, c_char, c_int, c_uint, c_void};
use std::sync::{Mutex, PoisonError};
use std::{mem, ptr};

/// `hid_t`, as it is from HDF5 1.10 on.
pub type Id = i64;

/// `H5S_MAX_RANK`.
const MOST_AXES: usize = 32;
/// `H5E_DEFAULT`.
const CURRENT_STACK: Id = 0;

/// Declares [`Host`] with a field for each function, and the way to fill it.
macro_rules! functions {
    ($($name:ident: $signature:ty,)*) => {
        #[expect(non_snake_case)]
        pub struct Host {
            $($name: $signature,)*
            /// An address in its code.
            address: usize,
        }

        impl Host {
            fn load(module: &Module, address: usize) -> Option<Self> {
                Some(Self {
                    $($name: {
                        let name = concat!(stringify!($name), "\0").as_bytes();
                        let symbol = module.symbol(CStr::from_bytes_with_nul(name).ok()?)?;
                        // SAFETY: HDF5's function of this name has had this signature since 1.10,
                        // and `of` asks for the version before any other is called.
                        unsafe { mem::transmute::<*mut c_void, $signature>(symbol) }
                    },)*
                    address,
                })
            }
        }
    };
}

functions! {
    H5get_libversion: extern "C" fn(&mut c_uint, &mut c_uint, &mut c_uint) -> c_int,
    H5allocate_memory: extern "C" fn(usize, bool) -> *mut c_void,
    H5free_memory: unsafe extern "C" fn(*mut c_void) -> c_int,
    H5Epush2: unsafe extern "C" fn(
        Id, *const c_char, *const c_char, c_uint, Id, Id, Id, *const c_char, ...
    ) -> c_int,
    H5Pget_chunk: extern "C" fn(Id, c_int, &mut [u64; MOST_AXES]) -> c_int,
    H5Pget_nfilters: extern "C" fn(Id) -> c_int,
    H5Pget_filter2: unsafe extern "C" fn(
        Id, c_uint, &mut c_uint, &mut usize, &mut c_uint, usize, *mut c_char, *mut c_uint
    ) -> c_int,
    H5Pmodify_filter: unsafe extern "C" fn(Id, c_int, c_uint, usize, *const c_uint) -> c_int,
    H5Tget_class: extern "C" fn(Id) -> c_int,
    H5Tget_size: extern "C" fn(Id) -> usize,
    H5Tget_order: extern "C" fn(Id) -> c_int,
    H5Tget_super: extern "C" fn(Id) -> Id,
    H5Tclose: extern "C" fn(Id) -> c_int,
}

/// Whose code an address on the stack is in.
#[derive(Clone, Copy)]
enum Owner {
    Plugin,
    /// `None` for an HDF5 that is too old, or is part of a program that exports none of it.
    Caller(Option<&'static Host>),
}

/// One filter of a dataset.
pub struct Filter {
    pub id: c_int,
    pub flags: c_uint,
    /// Its first parameter, or 0.
    pub first: c_uint,
}

/// The simple type that an element is made of, once arrays are taken apart.
pub struct Scalar {
    /// An `H5T_class_t`.
    pub class: c_int,
    pub size: usize,
    pub is_big_endian: bool,
}

impl Host {
    /// The HDF5 that called the plugin, if its functions can be reached.
    pub fn calling() -> Option<&'static Self> {
        // Asking the loader about an address takes longer than decoding a small chunk.
        static KNOWN: Mutex<Vec<(usize, Owner)>> = Mutex::new(Vec::new());
        let (mut known, mut host) = (KNOWN.lock().unwrap_or_else(PoisonError::into_inner), None);
        caller::walk_stack(&mut |address| {
            let place = known.iter().position(|it| it.0 == address).unwrap_or_else(|| {
                known.push((address, Self::owner_of(address)));
                known.len() - 1
            });
            let Owner::Caller(found) = known[place].1 else { return false };
            host = found;
            true
        });
        host
    }

    fn owner_of(address: usize) -> Owner {
        match Module::at(address) {
            Some(module) if module.is_this_one() => Owner::Plugin,
            module => Owner::Caller(module.and_then(|module| Self::of(&module, address))),
        }
    }

    fn of(module: &Module, address: usize) -> Option<&'static Self> {
        let (host, [mut major, mut minor, mut patch]) = (Self::load(module, address)?, [0; 3]);
        (host.H5get_libversion)(&mut major, &mut minor, &mut patch);
        ((major, minor) >= (1, 10)).then(|| &*Box::leak(Box::new(host)))
    }

    pub fn allocate(&self, size: usize) -> *mut c_void {
        (self.H5allocate_memory)(size, false)
    }

    /// # Safety
    /// This HDF5 allocated `memory`, and it is no longer used.
    pub unsafe fn free(&self, memory: *mut c_void) {
        // SAFETY: that is the caller's promise.
        unsafe { (self.H5free_memory)(memory) };
    }

    /// Adds to the errors that HDF5 reports for the current call. Its newer releases take none while
    /// a chunk is filtered.
    pub fn report(&self, text: &CStr) {
        let names = [c"H5E_ERR_CLS_g", c"H5E_PLINE_g", c"H5E_CANTFILTER_g"];
        if let [Some(class), Some(major), Some(minor)] = names.map(|name| self.constant(name)) {
            let [place, format, text] = [c"huff", c"huff: %s", text].map(CStr::as_ptr);
            // SAFETY: the strings are C strings, and the format takes one.
            unsafe {
                (self.H5Epush2)(CURRENT_STACK, place, place, 0, class, major, minor, format, text)
            };
        }
    }

    /// A program that names one of HDF5's variables may get the copy that counts. The library's own
    /// is then never set.
    fn constant(&self, name: &CStr) -> Option<Id> {
        let places = [Module::at(self.address)?.symbol(name), caller::global_symbol(name)];
        // SAFETY: HDF5's variables of these names are ids.
        places.into_iter().flatten().map(|at| unsafe { at.cast::<Id>().read() }).find(|&id| id > 0)
    }

    pub fn chunk_shape(&self, properties: Id) -> Option<Vec<u64>> {
        let mut shape = [0; MOST_AXES];
        let axes = (self.H5Pget_chunk)(properties, MOST_AXES as c_int, &mut shape);
        Some(shape.get(..usize::try_from(axes).ok()?)?.to_vec())
    }

    /// The filters in the order in which a chunk passes them when it is written.
    pub fn filters(&self, properties: Id) -> Vec<Filter> {
        let filter = |place| {
            let (mut flags, mut count, mut first) = (0, 1, 0);
            let (name, config) = (ptr::null_mut(), ptr::null_mut());
            // SAFETY: there is room for the one parameter that is asked for, and no name is.
            let id = unsafe {
                (self.H5Pget_filter2)(
                    properties, place, &mut flags, &mut count, &mut first, 0, name, config,
                )
            };
            Filter { id, flags, first }
        };
        (0..c_uint::try_from((self.H5Pget_nfilters)(properties)).unwrap_or(0)).map(filter).collect()
    }

    pub fn set_parameters(&self, properties: Id, flags: c_uint, values: &[c_uint]) -> bool {
        // SAFETY: the pointer and the count are a slice's.
        unsafe {
            (self.H5Pmodify_filter)(properties, FILTER_ID, flags, values.len(), values.as_ptr())
                >= 0
        }
    }

    pub fn size_of(&self, datatype: Id) -> usize {
        (self.H5Tget_size)(datatype)
    }

    pub fn scalar_of(&self, datatype: Id) -> Scalar {
        const ARRAY: c_int = 10;
        const COMPOUND: c_int = 6;
        const BIG_ENDIAN: c_int = 1;
        let class = (self.H5Tget_class)(datatype);
        if class == ARRAY {
            let inner = (self.H5Tget_super)(datatype);
            let scalar = self.scalar_of(inner);
            (self.H5Tclose)(inner);
            return scalar;
        }
        let is_big_endian = class != COMPOUND && (self.H5Tget_order)(datatype) == BIG_ENDIAN;
        Scalar { class, size: self.size_of(datatype), is_big_endian }
    }
}
