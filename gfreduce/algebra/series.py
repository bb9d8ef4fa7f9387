"""Laurent series of coefficients that are known exactly."""

from gfreduce.algebra.coefficient import Coefficient, Product
from gfreduce.algebra.polynomials import coefficients_in, polynomial_ring
from gfreduce.algebra.quotients import Powers, Quotient, Quotients


def expanded(coefficient: Coefficient, symbol: str, order: int) -> Coefficient:
    """The series about zero in a symbol through the power `order`, with a product for each power.

    >>> from gfreduce.algebra.polynomials import RationalFunction
    >>> eps, s = polynomial_ring(["eps", "s"]).gens()
    >>> print(expanded(Coefficient.of(RationalFunction.of(eps + 1, eps * (s - eps))), "eps", 0))
    1/(s*eps)+(s+1)/s^2
    """
    if symbol not in coefficient.symbols:
        return coefficient if order >= 0 else Coefficient((), coefficient.symbols)
    quotients, variable = Quotients(polynomial_ring(coefficient.symbols)), coefficient.symbols.index(symbol)
    numerator, denominator = quotients.of_coefficient(coefficient)
    varying = Powers({n: k for n, k in denominator.items() if quotients.factors[n].polynomial.degrees()[variable]})
    above, below = (coefficients_in(each, variable) for each in (numerator, quotients.expanded(varying)))
    pole = next(power for power, part in enumerate(below) if not part.is_zero())
    scale, leading = quotients.reciprocal(below[pole])
    terms: list[Quotient] = []
    for k in range(order + pole + 1):
        earlier = zip(below[pole + 1 :], reversed(terms), strict=False)
        rest = [(-part * top, bottom) for part, (top, bottom) in earlier]
        top, bottom = quotients.sum([*((part, denominator - varying) for part in above[k : k + 1]), *rest])
        terms.append(quotients.sum([(top * scale, bottom + leading)]))
    x = Product.of(quotients.ring.gen(variable))
    products = (product * x ** (k - pole) for k, term in enumerate(terms) for product in quotients.products(term))
    return Coefficient(tuple(products), coefficient.symbols)
