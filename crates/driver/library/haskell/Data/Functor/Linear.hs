{-# LANGUAGE LinearTypes, NoImplicitPrelude #-}
module Data.Functor.Linear
  ( Functor (..), Applicative (..), (<$>), (<$), void
  )
where

import GHC.Internal.Base (Either (..), Maybe (..))
import Data.Unrestricted.Linear

infixl 4 <$>, <$, <*>

-- | Containers of any number of values, so the function is unrestricted.
class Functor f where
  fmap :: (a %1 -> b) -> f a %1 -> f b

class Functor f => Applicative f where
  pure :: a -> f a
  (<*>) :: f (a %1 -> b) %1 -> f a %1 -> f b
  liftA2 :: (a %1 -> b %1 -> c) -> f a %1 -> f b %1 -> f c
  f <*> x = liftA2 (\g y -> g y) f x
  liftA2 f x y = fmap f x <*> y

(<$>) :: Functor f => (a %1 -> b) -> f a %1 -> f b
f <$> m = fmap f m

(<$) :: (Functor f, Consumable b) => a -> f b %1 -> f a
x <$ m = fmap (\y -> lseq y x) m

void :: (Functor f, Consumable a) => f a %1 -> f ()
void m = fmap consume m

instance Functor [] where { fmap _ [] = []; fmap f (x : xs) = f x : fmap f xs }
instance Functor Maybe where { fmap _ Nothing = Nothing; fmap f (Just x) = Just (f x) }
instance Functor (Either e) where { fmap _ (Left e) = Left e; fmap f (Right x) = Right (f x) }
instance Functor Ur where fmap f (Ur x) = Ur (f x)
instance Applicative Ur where { pure = Ur; Ur f <*> Ur x = Ur (f x) }
