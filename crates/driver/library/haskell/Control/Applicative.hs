{-# LANGUAGE NoImplicitPrelude #-}
module Control.Applicative
  ( Applicative (..), Alternative (..), (<$>), (<$), optional
  )
where

import GHC.Internal.Base

infixl 3 <|>

class Applicative f => Alternative f where
  empty :: f a
  (<|>) :: f a -> f a -> f a
  some, many :: f a -> f [a]
  some m = liftA2 (:) m (many m)
  many m = some m <|> pure []

instance Alternative [] where { empty = []; xs <|> ys = xs ++ ys }
instance Alternative Maybe where { empty = Nothing; m <|> other = maybe other Just m }

optional :: Alternative f => f a -> f (Maybe a)
optional m = fmap Just m <|> pure Nothing
