//! The functions of the HDF5 that is calling. HDF5 checks each id that it is given, so a wrong one
//! is an error and does no harm.

use super::stack::{self, Module};
use std::ffi::{CStr, c_char, c_int, c_uint, c_void};
use std::{mem, ptr};

/// `hid_t`, as it is from HDF5 1.10 on.
pub type Id = i64;
/// The major and the minor number.
pub type Release = (c_uint, c_uint);

/// The ids of two of HDF5's own filters.
pub const SHUFFLE: c_int = 2;
pub const FLETCHER32: c_int = 3;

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
    H5Pget_attr_creation_order: extern "C" fn(Id, &mut c_uint) -> c_int,
    H5Pget_chunk: extern "C" fn(Id, c_int, &mut [u64; MOST_AXES]) -> c_int,
    H5Pget_nfilters: extern "C" fn(Id) -> c_int,
    H5Pget_filter2: unsafe extern "C" fn(
        Id, c_uint, &mut c_uint, &mut usize, &mut c_uint, usize, *mut c_char, *mut c_uint
    ) -> c_int,
    H5Pmodify_filter: unsafe extern "C" fn(Id, c_int, c_uint, usize, *const c_uint) -> c_int,
    H5Premove_filter: extern "C" fn(Id, c_int) -> c_int,
    H5Tget_class: extern "C" fn(Id) -> c_int,
    H5Tget_size: extern "C" fn(Id) -> usize,
    H5Tget_order: extern "C" fn(Id) -> c_int,
    H5Tget_super: extern "C" fn(Id) -> Id,
    H5Tclose: extern "C" fn(Id) -> c_int,
}

/// One filter of a dataset.
pub struct Filter {
    pub id: c_int,
    pub flags: c_uint,
    /// How many parameters it has, and the first of them or 0.
    pub count: usize,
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
    /// The HDF5 in `module`, which has code at `address`, if its functions can be reached.
    pub fn of(module: &Module, address: usize) -> Option<Self> {
        Self::load(module, address).filter(|host| host.release() >= (1, 10))
    }

    pub fn release(&self) -> Release {
        let [mut major, mut minor, mut patch] = [0; 3];
        (self.H5get_libversion)(&mut major, &mut minor, &mut patch);
        (major, minor)
    }

    pub fn allocate(&self, size: usize, is_zeroed: bool) -> *mut c_void {
        (self.H5allocate_memory)(size, is_zeroed)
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
        let places = [Module::at(self.address)?.symbol(name), stack::global_symbol(name)];
        // SAFETY: HDF5's variables of these names are ids.
        places.into_iter().flatten().map(|at| unsafe { at.cast::<Id>().read() }).find(|&id| id > 0)
    }

    /// Whether a dataset keeps its attributes in order, as netCDF demands of a variable.
    pub fn is_for_netcdf(&self, properties: Id) -> bool {
        let mut flags = 0;
        (self.H5Pget_attr_creation_order)(properties, &mut flags) >= 0 && flags != 0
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
            Filter { id, flags, count, first }
        };
        (0..c_uint::try_from((self.H5Pget_nfilters)(properties)).unwrap_or(0)).map(filter).collect()
    }

    pub fn set_parameters(&self, properties: Id, filter: &Filter, values: &[c_uint]) -> bool {
        let Filter { id, flags, .. } = *filter;
        // SAFETY: the pointer and the count are a slice's.
        unsafe {
            (self.H5Pmodify_filter)(properties, id, flags, values.len(), values.as_ptr()) >= 0
        }
    }

    pub fn remove(&self, properties: Id, filter: &Filter) -> bool {
        (self.H5Premove_filter)(properties, filter.id) >= 0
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
