//! The memory that Python's objects lend, to read from or to write to.

use crate::hints::{self, Hints};
use crate::layout::Layout;
use pyo3::exceptions::{PyBufferError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyMemoryView, PyWeakrefReference};
use pyo3::{ffi, intern};
use std::ffi::{CStr, c_int};
use std::{ops::Range, ptr, slice};

/// The memory of a Python object, which stays allocated for as long as this exists.
///
/// PyO3's own buffer type always asks for the items' format, which numpy cannot give for bfloat16
/// or dates.
pub struct Buffer {
    view: View,
    layout: Layout,
    is_constant: bool,
    _resize_guard: Option<Py<PyWeakrefReference>>,
}

impl Buffer {
    pub fn of(object: &Bound<PyAny>) -> PyResult<Self> {
        let view = View::of_plain_data(object)?;
        let layout = view.layout()?;
        let is_constant = is_constant(object);
        // numpy's `resize(refcheck=False)` frees an array's memory even while it is lent, but it
        // refuses an array that has a weak reference.
        let guard = (!is_constant).then(|| PyWeakrefReference::new(&owner_of(object)).ok());
        Ok(Self { view, layout, is_constant, _resize_guard: guard.flatten().map(Bound::unbind) })
    }

    /// The type and the shape of `object`, whose buffer this is. A row of bytes says nothing.
    pub fn hints(&self, object: &Bound<PyAny>) -> Option<Hints> {
        let (shape, size) = (self.view.axes()?[0], self.view.0.itemsize as usize);
        if size == 1 && shape.len() == 1 {
            return None;
        }
        let dtype = match self.view.format() {
            Some(format) => hints::spell_format(format, size),
            None => hints::spell_dtype(object).ok()?,
        };
        Some(Hints(dtype, shape.iter().map(|&count| count as u64).collect(), 0))
    }

    pub fn len(&self) -> usize {
        self.layout.len()
    }

    /// The bytes themselves, if Python counts them as immutable.
    pub fn as_constant(&self) -> Option<&[u8]> {
        self.as_contiguous().filter(|_| self.is_constant)
    }

    /// The bytes themselves, for a caller that copies or decodes them.
    pub fn as_contiguous(&self) -> Option<&[u8]> {
        match self.len() {
            0 => Some(&[]),
            _ if !self.layout.is_contiguous() => None,
            // SAFETY: the view keeps these bytes allocated. A slice also promises that they do not
            // change, which holds only if the caller's other threads leave them alone: Python has
            // no way to enforce it. So this goes only to code that copies or decodes, where no
            // unchecked access depends on the content.
            len => Some(unsafe { slice::from_raw_parts(self.view.start(), len) }),
        }
    }

    /// Copies the bytes from `position` on, in C order, and returns how many fitted into `out`.
    pub fn copy_to(&self, position: usize, out: &mut [u8]) -> usize {
        let position = position.min(self.len());
        let len = out.len().min(self.len() - position);
        for (offset, piece) in self.layout.pieces(position, &mut out[..len]) {
            // SAFETY: the layout is the view's own, so each piece lies in the memory that it keeps
            // allocated. No reference to that memory is made.
            unsafe {
                let from = self.view.start().offset(offset as isize);
                // A copy of a fixed size is one instruction, which matters when each run is an item.
                match piece.len() {
                    1 => ptr::copy(from, piece.as_mut_ptr(), 1),
                    2 => ptr::copy(from, piece.as_mut_ptr(), 2),
                    4 => ptr::copy(from, piece.as_mut_ptr(), 4),
                    8 => ptr::copy(from, piece.as_mut_ptr(), 8),
                    len => ptr::copy(from, piece.as_mut_ptr(), len),
                }
            }
        }
        len
    }

    /// The addresses from its lowest byte to its highest.
    pub fn addresses(&self) -> Range<usize> {
        let (low, high) = self.layout.span();
        let address = |offset: i64| self.view.start().addr().wrapping_add_signed(offset as isize);
        address(low)..address(high)
    }
}

/// A buffer to write to.
pub struct Output(Buffer);

impl Output {
    pub fn of(object: &Bound<PyAny>) -> PyResult<Self> {
        let buffer = Buffer::of(object)?;
        if buffer.view.0.readonly != 0 {
            Err(PyTypeError::new_err("out is read-only"))
        } else if !buffer.layout.is_contiguous() {
            Err(PyValueError::new_err("out must be contiguous, in C order"))
        } else {
            Ok(Self(buffer))
        }
    }

    /// Fails if writing to this could change the argument `name`, which lies at `addresses`.
    pub fn check_apart(&self, name: &str, addresses: &Range<usize>) -> PyResult<()> {
        let own = self.0.addresses();
        if own.start.max(addresses.start) < own.end.min(addresses.end) {
            return Err(PyValueError::new_err(format!("out overlaps {name}")));
        }
        Ok(())
    }

    pub fn as_slice(&mut self) -> &mut [u8] {
        match self.0.len() {
            0 => &mut [],
            // SAFETY: the view keeps these bytes allocated, and they are writable and contiguous.
            // That nothing else uses them is checked for the call's own arguments, and is up to the
            // caller for other threads. No unchecked access depends on what is read back from them.
            len => unsafe { slice::from_raw_parts_mut(self.0.view.start(), len) },
        }
    }
}

/// A `Py_buffer` that is released when dropped. It is boxed because it may point into itself.
struct View(Box<ffi::Py_buffer>);

// SAFETY: the fields never change, the memory is tied to no thread, and `drop` takes the GIL.
unsafe impl Send for View {}
// SAFETY: as above.
unsafe impl Sync for View {}

impl View {
    fn get(object: &Bound<PyAny>, flags: c_int) -> PyResult<Self> {
        let mut raw = Box::new(ffi::Py_buffer::new());
        // SAFETY: `Bound` proves that the GIL is held, and both pointers are valid.
        match unsafe { ffi::PyObject_GetBuffer(object.as_ptr(), &mut *raw, flags) } {
            0 => Ok(Self(raw)),
            _ => Err(PyErr::fetch(object.py())),
        }
    }

    /// Refuses arrays of objects: their pointers mean nothing later, and writing to them crashes.
    fn of_plain_data(object: &Bound<PyAny>) -> PyResult<Self> {
        let py = object.py();
        let pointers =
            || PyTypeError::new_err("an array of Python objects holds pointers, not data");
        match Self::get(object, ffi::PyBUF_RECORDS_RO) {
            Ok(view) if view.holds_objects() => Err(pointers()),
            Ok(view) => Ok(view),
            Err(error) => match object
                .getattr(intern!(py, "dtype"))
                .and_then(|dtype| dtype.getattr(intern!(py, "hasobject"))?.is_truthy())
            {
                Ok(true) => Err(pointers()),
                Ok(false) => Self::get(object, ffi::PyBUF_STRIDES),
                Err(_) => Err(error),
            },
        }
    }

    fn format(&self) -> Option<&[u8]> {
        // SAFETY: a format that is not null is a C string that lives as long as the view.
        (!self.0.format.is_null()).then(|| unsafe { CStr::from_ptr(self.0.format) }.to_bytes())
    }

    fn holds_objects(&self) -> bool {
        // The names of fields stand between colons.
        let parts = self.format().unwrap_or_default().split(|&byte| byte == b':');
        parts.step_by(2).any(|types| types.contains(&b'O'))
    }

    /// The shape and the strides. Without strides, the items follow one another.
    fn axes(&self) -> Option<[&[isize]; 2]> {
        let raw = &*self.0;
        let of = |array: *mut isize| match array.is_null() {
            true => &[][..],
            // SAFETY: an array that is not null has `ndim` entries, and lives as long as the view.
            false => unsafe { slice::from_raw_parts(array, raw.ndim as usize) },
        };
        (raw.ndim > 0 && !raw.shape.is_null()).then(|| [raw.shape, raw.strides].map(of))
    }

    fn layout(&self) -> PyResult<Layout> {
        let raw = &*self.0;
        let Some([shape, strides @ [_, ..]]) = self.axes() else {
            return Ok(Layout::new(raw.len as usize, std::iter::empty()));
        };
        let axes = shape.iter().zip(strides).map(|(&count, &step)| (count as usize, step as i64));
        let layout = Layout::new(raw.itemsize as usize, axes);
        if layout.len() != raw.len as usize {
            return Err(PyBufferError::new_err("the buffer's shape does not fit its length"));
        }
        Ok(layout)
    }

    fn start(&self) -> *mut u8 {
        self.0.buf.cast()
    }
}

impl Drop for View {
    fn drop(&mut self) {
        // SAFETY: the buffer was filled by `PyObject_GetBuffer`, and the GIL is held.
        Python::try_attach(|_| unsafe { ffi::PyBuffer_Release(&mut *self.0) });
    }
}

/// Whether `object` is a `bytes` or a `memoryview` of one. An array never counts, whoever owns its
/// memory and whatever its flags say: numpy writes into the `bytes` that an unpickled array lies in.
fn is_constant(object: &Bound<PyAny>) -> bool {
    let is_bytes = |object: &Bound<PyAny>| object.is_exact_instance_of::<PyBytes>();
    is_bytes(object)
        || object.is_instance_of::<PyMemoryView>()
            && object.getattr(intern!(object.py(), "obj")).is_ok_and(|owner| is_bytes(&owner))
}

/// Follows views back to the object that owns their memory.
fn owner_of<'py>(object: &Bound<'py, PyAny>) -> Bound<'py, PyAny> {
    const LONGEST_CHAIN: usize = 64;
    let py = object.py();
    let mut owner = object.clone();
    for _ in 0..LONGEST_CHAIN {
        if owner.is_exact_instance_of::<PyBytes>() {
            break;
        }
        let is_view = owner.is_instance_of::<PyMemoryView>();
        match owner.getattr(if is_view { intern!(py, "obj") } else { intern!(py, "base") }) {
            Ok(next) if !next.is_none() => owner = next,
            _ => break,
        }
    }
    owner
}
