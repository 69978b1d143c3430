{-# LANGUAGE LinearTypes, NoImplicitPrelude #-}
module Data.Num.Linear
  ( Additive (..), AddIdentity (..), AdditiveGroup (..), Multiplicative (..), MultIdentity (..), Semiring, Ring,
    FromInteger (..), Num (..)
  )
where

import GHC.Internal.Base hiding (Num (..))
import qualified GHC.Internal.Base as Base
import Data.Unrestricted.Linear

infixl 6 +, -
infixl 7 *

class Additive a where
  (+) :: a %1 -> a %1 -> a

class Additive a => AddIdentity a where
  zero :: a

class AddIdentity a => AdditiveGroup a where
  negate :: a %1 -> a
  (-) :: a %1 -> a %1 -> a
  negate x = zero - x
  x - y = x + negate y

class Multiplicative a where
  (*) :: a %1 -> a %1 -> a

class Multiplicative a => MultIdentity a where
  one :: a

class (AddIdentity a, MultIdentity a) => Semiring a

class (AdditiveGroup a, Semiring a) => Ring a

class FromInteger a where
  fromInteger :: Integer %1 -> a

class (Ring a, FromInteger a) => Num a where
  abs, signum :: a %1 -> a

moved :: Movable a => (a -> b) -> a %1 -> b
moved f x = unur (lift f (move x))

instance Additive Int where (+) = addInt
instance AddIdentity Int where zero = 0
instance AdditiveGroup Int where (-) = subtractInt
instance Multiplicative Int where (*) = multiplyInt
instance MultIdentity Int where one = 1
instance Semiring Int
instance Ring Int
instance FromInteger Int where fromInteger = moved Base.fromInteger
instance Num Int where { abs = moved Base.abs; signum = moved Base.signum }

instance Additive Double where (+) = addDouble
instance AddIdentity Double where zero = 0
instance AdditiveGroup Double where (-) = subtractDouble
instance Multiplicative Double where (*) = multiplyDouble
instance MultIdentity Double where one = 1
instance Semiring Double
instance Ring Double
instance FromInteger Double where fromInteger = moved Base.fromInteger
instance Num Double where { abs = moved Base.abs; signum = moved Base.signum }
