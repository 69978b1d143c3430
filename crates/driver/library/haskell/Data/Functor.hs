{-# LANGUAGE NoImplicitPrelude #-}
module Data.Functor
  ( Functor (..), (<$>), (<&>), ($>), void
  )
where

import GHC.Internal.Base

infixl 1 <&>
infixl 4 $>

(<&>) :: Functor f => f a -> (a -> b) -> f b
m <&> f = fmap f m

($>) :: Functor f => f a -> b -> f b
m $> x = x <$ m

void :: Functor f => f a -> f ()
void m = () <$ m
