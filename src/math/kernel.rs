//! Scalar functions written so that the compiler can apply them to whole vectors.

#[cfg(test)]
pub(super) mod checks;
#[cfg(test)]
mod tests;

use super::simd::Simd;

/// A function of `N` numbers, split into a branch-free common case and a careful rest.
///
/// Mark `fast` and `is_ordinary` `#[inline(always)]`, or they will not be vectorised.
pub trait Kernel<const N: usize>: Copy {
    /// The value at ordinary arguments. Elsewhere it may return anything, but must not panic.
    fn fast(self, arguments: [f64; N]) -> f64;

    /// Whether `fast` is valid here.
    #[inline(always)]
    fn is_ordinary(self, _arguments: [f64; N]) -> bool {
        true
    }

    /// The value at arguments that are not ordinary.
    fn careful(self, arguments: [f64; N]) -> f64 {
        self.fast(arguments)
    }

    /// The value at any arguments.
    #[inline(always)]
    fn at(self, arguments: [f64; N]) -> f64 {
        if self.is_ordinary(arguments) { self.fast(arguments) } else { self.careful(arguments) }
    }
}

impl<const N: usize, F: Fn([f64; N]) -> f64 + Copy> Kernel<N> for F {
    #[inline(always)]
    fn fast(self, arguments: [f64; N]) -> f64 {
        self(arguments)
    }
}

/// A column of arguments, read as `values[i] * scale + offset` with two roundings.
///
/// A scale of 1 and an offset of -0.0 leave every value as it is.
#[derive(Clone, Copy, Debug)]
pub struct Operand<'a> {
    pub values: &'a [f64],
    pub scale: f64,
    pub offset: f64,
}

/// The length at which [`map`] is fastest: long enough to hide the cost of a call, and short enough for a dozen columns
/// to stay in the first-level cache.
pub const BLOCK: usize = 256;

/// Sets each element of `out` to [`Kernel::at`] of its row of operands, which must be at least as long.
#[inline(always)]
pub fn map<const N: usize>(simd: Simd, kernel: impl Kernel<N>, operands: &[Operand; N], out: &mut [f64]) {
    simd.run(
        #[inline(always)]
        move || {
            let all_ordinary = match <&mut [f64; BLOCK]>::try_from(&mut *out) {
                Ok(block) => map_block(kernel, operands, block),
                Err(_) => map_any_length(kernel, *operands, out),
            };
            if !all_ordinary {
                patch(kernel, *operands, out);
            }
        },
    );
}

/// Returns whether every row was ordinary. A fixed length leaves the compiler no bounds to check and no scalar remainder.
#[inline(always)]
fn map_block<const N: usize>(kernel: impl Kernel<N>, operands: &[Operand; N], out: &mut [f64; BLOCK]) -> bool {
    let mut columns = [(&[0.0; BLOCK], 0.0, 0.0); N];
    for (column, operand) in columns.iter_mut().zip(operands) {
        *column = (operand.values.first_chunk().expect("an operand is long enough"), operand.scale, operand.offset);
    }
    let mut all_ordinary = true;
    for (index, result) in out.iter_mut().enumerate() {
        let mut arguments = [0.0; N];
        for (argument, (values, scale, offset)) in arguments.iter_mut().zip(&columns) {
            *argument = values[index % BLOCK] * scale + offset;
        }
        *result = kernel.fast(arguments);
        all_ordinary &= kernel.is_ordinary(arguments);
    }
    all_ordinary
}

#[inline(always)]
fn map_any_length<const N: usize>(kernel: impl Kernel<N>, operands: [Operand; N], out: &mut [f64]) -> bool {
    let mut all_ordinary = true;
    for (index, result) in out.iter_mut().enumerate() {
        let arguments = row(&operands, index);
        *result = kernel.fast(arguments);
        all_ordinary &= kernel.is_ordinary(arguments);
    }
    all_ordinary
}

#[inline(always)]
fn patch<const N: usize>(kernel: impl Kernel<N>, operands: [Operand; N], out: &mut [f64]) {
    for (index, result) in out.iter_mut().enumerate() {
        let arguments = row(&operands, index);
        if !kernel.is_ordinary(arguments) {
            *result = kernel.careful(arguments);
        }
    }
}

#[inline(always)]
fn row<const N: usize>(operands: &[Operand; N], index: usize) -> [f64; N] {
    let mut arguments = [0.0; N];
    for (argument, operand) in arguments.iter_mut().zip(operands) {
        *argument = operand.values[index] * operand.scale + operand.offset;
    }
    arguments
}
