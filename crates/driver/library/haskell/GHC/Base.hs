{-# LANGUAGE NoImplicitPrelude #-}
module GHC.Base
  ( Bool (..), Char, Double, IO, Int, Maybe (..), Ordering (..), String, Type, Constraint, Multiplicity (..), FUN,
    Eq (..), Ord (..), Semigroup (..), Monoid (..), Functor (..), Applicative (..), Monad (..),
    (&&), (||), not, otherwise, id, const, (.), flip, ($), ($!), seq, until, asTypeOf, error, undefined,
    (++), map, foldr, ord, (=<<), ap, liftM
  )
where

import GHC.Internal.Base hiding (foldr)

foldr :: (a -> b -> b) -> b -> [a] -> b
foldr _ end [] = end
foldr f end (x : xs) = f x (foldr f end xs)
