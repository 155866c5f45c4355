"""Strain energy densities of a solid, or in plane stress if the gradient is 2 × 2, as UFL.

Forces and stiffnesses are their derivatives.
"""

import ufl
from ufl.core.expr import Expr


def neo_hookean(gradient: Expr, lame: Expr, shear: Expr) -> Expr:
    """Simo and Hughes's compressible neo-Hookean energy.

    ψ = λ (J² − 1)/4 − (λ/2 + μ) ln J + μ (tr C − 3)/2. In the plane, zero normal stress gives
    C₃₃ = (λ + 2μ)/(λj² + 2μ), where j is the in-plane determinant, and the terms linear in C₃₃ then cancel.
    Written with ln j, the energy of an inverted cell is NaN, which is how the solver notices one.
    """
    size = gradient.ufl_shape[0]
    deformation = ufl.Identity(size) + gradient
    ratio = ufl.det(deformation)
    stretching = shear / 2 * (ufl.inner(deformation, deformation) - size)
    if size == 3:
        return stretching + lame * (ratio**2 - 1) / 4 - (lame / 2 + shear) * ufl.ln(ratio)
    log_volume = ufl.ln(ratio) - ufl.ln((lame * ratio**2 + 2 * shear) / (lame + 2 * shear)) / 2
    return stretching - (lame / 2 + shear) * log_volume


def thickness_stretch(area_ratio: Expr, lame: Expr, shear: Expr) -> Expr:
    """√C₃₃ of `neo_hookean` in plane stress, from the in-plane determinant."""
    return ufl.sqrt((lame + 2 * shear) / (lame * area_ratio**2 + 2 * shear))


def hookean(gradient: Expr, lame: Expr, shear: Expr) -> Expr:
    """The small-strain limit of `neo_hookean`."""
    strain = ufl.sym(gradient)
    return shear * ufl.inner(strain, strain) + lame * shear / (lame + 2 * shear) * ufl.tr(strain) ** 2


def saint_venant(gradient: Expr, lame: Expr, shear: Expr) -> Expr:
    """Hooke's law between Green's strain and its stress, in the plane: what most codes mean by elastic.

    It stiffens in tension, where `neo_hookean` softens.
    """
    return hookean(gradient + gradient.T * gradient / 2, lame, shear)


def blended(gradient: Expr, blend: Expr, lame: Expr, shear: Expr) -> Expr:
    """Wang's interpolation, ψ_NL(γu) + (1 − γ²) ψ_L(u): void (γ = 0) is linear and so cannot invert."""
    return neo_hookean(blend * gradient, lame, shear) + (1 - blend**2) * hookean(gradient, lame, shear)


def von_mises(gradient: Expr, lame: Expr, shear: Expr) -> Expr:
    """The von Mises measure of the Cauchy stress of `neo_hookean`."""
    variable, size = ufl.variable(gradient), gradient.ufl_shape[0]
    deformation = ufl.Identity(size) + gradient
    volume = ufl.det(deformation)
    if size == 2:
        volume *= thickness_stretch(volume, lame, shear)
    stress = ufl.diff(neo_hookean(variable, lame, shear), variable) * deformation.T / volume
    mean = ufl.tr(stress) / 3
    deviator = stress - mean * ufl.Identity(size)
    return ufl.sqrt(1.5 * (ufl.inner(deviator, deviator) + (3 - size) * mean**2))


def added_von_mises(gradient: Expr, further: Expr, shear: Expr) -> Expr:
    """The von Mises measure of the stress that a small `further` gradient adds to a solid at small strain."""
    strain = ufl.sym(further * ufl.inv(ufl.Identity(3) + gradient))
    return 2 * shear * ufl.sqrt(1.5 * ufl.inner(ufl.dev(strain), ufl.dev(strain)))
