//! Pointers into the calling program's memory.
//!
//! Whoever makes one promises that it is null or good for as many elements as the specification says that the call
//! uses; an entry point keeps its side by asking for no more. Null is never touched, and alignment is not assumed.

use std::borrow::Cow;
use std::ffi::CStr;

use tepui_core::error::{Result, non_negative};
use tepui_core::get::Value;
use tepui_core::parameters::{Parameter, parameter_count};
use tepui_core::scalar::Scalar;
use tepui_core::{invalid_value, room};

/// A `const T *` argument.
#[derive(Clone, Copy, Debug)]
#[repr(transparent)]
pub struct In<T>(*const T);

/// A `T *` argument. Writes through null are dropped.
#[derive(Clone, Copy, Debug)]
#[repr(transparent)]
pub struct Out<T>(*mut T);

fn check_span<T>(address: usize, count: usize) -> Result<()> {
    match count.checked_mul(size_of::<T>()).and_then(|bytes| address.checked_add(bytes)) {
        _ if address == 0 => Err(invalid_value!("a pointer is null, but must point to {count} values")),
        Some(end) if end <= isize::MAX as usize => Ok(()),
        _ => Err(invalid_value!("{count} values at {address:#x} do not fit the address space")),
    }
}

impl<T: Copy> In<T> {
    /// # Safety
    /// See the module's documentation.
    #[inline(always)]
    pub unsafe fn new(address: usize) -> Self {
        Self(std::ptr::with_exposed_provenance(address))
    }

    pub fn is_null(self) -> bool {
        self.0.is_null()
    }

    /// The pointer as a number, which is an offset when a buffer object is bound.
    pub fn address(self) -> usize {
        self.0.expose_provenance()
    }

    pub fn cast<U>(self) -> In<U> {
        In(self.0.cast())
    }

    /// The pointer `count` elements further on; null stays null.
    pub fn skip(self, count: usize) -> Self {
        if self.is_null() { self } else { Self(self.0.wrapping_add(count)) }
    }

    pub fn read(self) -> Result<T> {
        self.array().map(|[value]| value)
    }

    #[inline(always)]
    pub fn array<const N: usize>(self) -> Result<[T; N]> {
        if self.0.is_null() {
            return Err(invalid_value!("a pointer is null, but must point to values"));
        }
        // SAFETY: not null, so good for the elements that the call reads.
        Ok(unsafe { self.0.cast::<[T; N]>().read_unaligned() })
    }

    /// The first `count` elements, copied only if they are misaligned. They must not outlive the call.
    pub fn slice<'call>(self, count: usize) -> Result<Cow<'call, [T]>> {
        if count == 0 {
            return Ok(Cow::Borrowed(&[]));
        }
        check_span::<T>(self.address(), count)?;
        Ok(if self.0.is_aligned() {
            // SAFETY: aligned, not null, and so good for the elements that the call reads.
            Cow::Borrowed(unsafe { std::slice::from_raw_parts(self.0, count) })
        } else {
            // SAFETY: not null, so good for the elements that the call reads.
            Cow::Owned(room::collect((0..count).map(|index| unsafe { self.0.add(index).read_unaligned() }))?)
        })
    }

    /// As `slice`, for a count straight from the caller, which must not be negative.
    pub fn counted<'call>(self, count: i32) -> Result<Cow<'call, [T]>> {
        self.slice(non_negative("the count", count)?)
    }
}

impl<T: Scalar> In<T> {
    /// As many values as the parameter `name` has.
    pub fn parameter(self, name: u32) -> Result<Parameter> {
        Ok(Parameter::vector(name, &self.slice(parameter_count(name))?))
    }
}

impl In<u8> {
    /// The first `count` bytes. They must not outlive the call.
    pub fn bytes<'call>(self, count: usize) -> Result<&'call [u8]> {
        Ok(match self.slice(count)? {
            Cow::Borrowed(bytes) => bytes,
            Cow::Owned(_) => &[],
        })
    }

    /// A string of `length` bytes, or up to its terminator if `length` is negative.
    pub fn string<'call>(self, length: i32) -> Result<&'call [u8]> {
        if let Ok(length) = usize::try_from(length) {
            return self.bytes(length);
        }
        check_span::<u8>(self.address(), 1)?;
        // SAFETY: not null, and the call is specified to take a terminated string.
        Ok(unsafe { CStr::from_ptr(self.0.cast()) }.to_bytes())
    }
}

impl<T: Copy> Out<T> {
    /// # Safety
    /// See the module's documentation.
    #[inline(always)]
    pub unsafe fn new(address: usize) -> Self {
        Self(std::ptr::with_exposed_provenance_mut(address))
    }

    pub fn is_null(self) -> bool {
        self.0.is_null()
    }

    /// The pointer as a number, which is an offset when a buffer object is bound.
    pub fn address(self) -> usize {
        self.0.expose_provenance()
    }

    pub fn cast<U>(self) -> Out<U> {
        Out(self.0.cast())
    }

    /// The pointer `count` elements further on; null stays null.
    pub fn skip(self, count: usize) -> Self {
        if self.is_null() { self } else { Self(self.0.wrapping_add(count)) }
    }

    pub fn write(self, value: T) {
        self.write_all([value]);
    }

    /// The iterator runs to its end even if the pointer is null.
    pub fn write_all(self, values: impl IntoIterator<Item = T>) {
        for (index, value) in values.into_iter().enumerate().filter(|_| !self.is_null()) {
            // SAFETY: not null, so good for the elements that the call writes.
            unsafe { self.0.add(index).write_unaligned(value) };
        }
    }
}

impl<T: Scalar> Out<T> {
    /// Writes the answer to a query, converted as the specification says.
    pub fn write_value(self, value: &Value) {
        self.write_all(value.converted());
    }
}

impl Out<u32> {
    /// Fills the array of a `glGen*` or `glCreate*` call.
    pub fn write_names(self, count: i32, next: impl FnMut() -> u32) -> Result<()> {
        let count = non_negative("n", count)?;
        if count > 1024 {
            // No object is larger than this until it is given contents.
            room::check_headroom(count * 1024)?;
        }
        self.write_all(std::iter::repeat_with(next).take(count));
        Ok(())
    }
}

impl Out<u8> {
    /// The first `count` bytes. They must not outlive the call.
    pub fn bytes<'call>(self, count: usize) -> Result<&'call mut [u8]> {
        if count == 0 {
            return Ok(&mut []);
        }
        check_span::<u8>(self.address(), count)?;
        // SAFETY: not null, so good for the bytes that the call writes.
        Ok(unsafe { std::slice::from_raw_parts_mut(self.0, count) })
    }

    /// Writes as much of `text` as fits `capacity` with a terminator, and to `length` how much that was.
    pub fn write_string(self, text: &[u8], capacity: i32, length: Out<i32>) -> Result<()> {
        let capacity = non_negative("bufSize", capacity)?;
        let fitting = &text[..text.len().min(capacity.saturating_sub(1))];
        self.write_all(fitting.iter().copied().chain([0]).take(capacity));
        length.write(fitting.len() as i32);
        Ok(())
    }
}
