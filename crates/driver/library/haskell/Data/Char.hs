{-# LANGUAGE NoImplicitPrelude #-}
module Data.Char
  ( Char, ord, chr, isSpace, isDigit, isLower, isUpper, isAlpha, isAlphaNum, isAscii, toLower, toUpper,
    digitToInt, intToDigit, isLetter, isHexDigit, isPunctuation, isAsciiLower, isAsciiUpper
  )
where

import GHC.Internal.Base

isAscii, isLower, isUpper, isAlpha, isAlphaNum :: Char -> Bool
isAscii c = c <= '\DEL'
isLower c = 'a' <= ascii c && c <= 'z'
isUpper c = 'A' <= ascii c && c <= 'Z'
isAlpha c = isLower c || isUpper c
isAlphaNum c = isAlpha c || isDigit c

-- | There is no table of Unicode here, and a wrong answer would be worse than none.
ascii :: Char -> Char
ascii c = if isAscii c then c else error "Data.Char knows the letters of ASCII only"

toLower, toUpper :: Char -> Char
toLower c = if isUpper c then chr (ord c + 32) else c
toUpper c = if isLower c then chr (ord c - 32) else c

digitToInt :: Char -> Int
digitToInt c
  | isDigit c = ord c - ord '0'
  | 'a' <= toLower c && toLower c <= 'f' = ord (toLower c) - ord 'a' + 10
  | otherwise = error "Char.digitToInt: not a digit"

intToDigit :: Int -> Char
intToDigit n = "0123456789abcdef" !! n

isLetter, isHexDigit, isPunctuation, isAsciiLower, isAsciiUpper :: Char -> Bool
isLetter c = isAlpha c
isHexDigit c = elem c "0123456789abcdefABCDEF"
isPunctuation c = elem (ascii c) "!\"#%&'()*,-./:;?@[\\]_{}"
isAsciiLower c = isAscii c && isLower c
isAsciiUpper c = isAscii c && isUpper c
